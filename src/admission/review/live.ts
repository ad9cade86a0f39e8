import type { LabelSelector } from "../../api/index.js";
import { Failure } from "../../cel/internal.js";
import type { JsonObject } from "../../json/index.js";
import type { AccessCheck, AccessDecision, Lookup, ObjectKind } from "../lookup.js";

/** A source that may have to ask a cluster. What it leaves out, or has no answer to, is answered from the set's own documents. */
export type LiveLookup = {
  readonly [Name in keyof Lookup]?: (
    ...question: Parameters<Lookup[Name]>
  ) => ReturnType<Lookup[Name]> | Promise<ReturnType<Lookup[Name]>> | undefined;
};

/** Thrown through an evaluation that lacks an answer. It is no `Failure`, so nothing absorbs it. */
export class Suspension {
  constructor(readonly answered: Promise<void>) {}
}

/** Keeps evaluation synchronous: a question that has to wait suspends its template, which then runs again. */
export class RememberingLookup implements Lookup {
  private answers: Map<string, unknown> | undefined = undefined;

  constructor(
    private readonly live: LiveLookup,
    private readonly fallback: Lookup,
  ) {}

  namespace(name: string): JsonObject {
    return this.ask(`namespace ${name}`, () => this.live.namespace?.(name) ?? this.fallback.namespace(name));
  }

  objects(
    kind: ObjectKind,
    namespace: string | undefined,
    name?: string,
    selector?: LabelSelector,
  ): readonly JsonObject[] {
    const key = `objects ${kind.apiVersion} ${kind.kind} ${namespace}/${name ?? JSON.stringify(selector)}`;
    return this.ask(
      key,
      () => this.live.objects?.(kind, namespace, name, selector) ?? this.fallback.objects(kind, namespace, name),
    );
  }

  authorize(check: AccessCheck): AccessDecision {
    return this.ask(JSON.stringify(check), () => this.live.authorize?.(check) ?? this.fallback.authorize(check));
  }

  private ask<T>(key: string, find: () => T | Promise<T>): T {
    const known = this.answers?.get(key);
    // A fresh one each time, since a failure takes on the place where it is thrown.
    if (known instanceof Error) throw new Failure(known.message);
    const answer = (known as T | undefined) ?? find();
    if (!(answer instanceof Promise)) return answer;
    const remember = (outcome: unknown): void => void (this.answers ??= new Map()).set(key, outcome);
    throw new Suspension(
      answer.then(remember, (error: unknown) => remember(error instanceof Error ? error : new Error(String(error)))),
    );
  }
}
