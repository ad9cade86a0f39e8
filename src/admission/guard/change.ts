import type { AdmissionRequest } from "../../api/index.js";
import { isObject, jsonEquals, type Json, type JsonObject, type SourceDocument } from "../../json/index.js";
import type { CompiledSet, ResourceReport } from "../compile/set.js";
import type { AccessCheck, AccessDecision } from "../lookup.js";
import { idOf, labelsOf, metadataOf, textOf } from "../objects.js";

/** The cluster, as far as the judgement of one of our own resources depends on it. */
export interface World {
  /** Our stored resources. */
  readonly documents: readonly SourceDocument[];
  /** Compiled from them. */
  readonly set: CompiledSet;
  /** Compiles other documents with the same catalog and ConfigMaps. */
  compile(documents: readonly SourceDocument[]): CompiledSet;
  namespace(name: string): Promise<JsonObject | undefined>;
  authorize(check: AccessCheck): Promise<AccessDecision>;
}

/** What a request does to one resource. */
export interface Change {
  readonly request: AdmissionRequest;
  readonly kind: string;
  readonly namespace: string | undefined;
  readonly name: string;
  readonly subject: string;
  /** Absent for a creation. */
  readonly old: JsonObject | undefined;
  /** Absent for a deletion. */
  readonly next: JsonObject | undefined;
  /** The other stored resources. For a namespaced one, those of other namespaces are left out, so none can be told. */
  readonly others: readonly SourceDocument[];
  /** The world's copy of the resource, which may lag behind `old`. */
  readonly stored: SourceDocument | undefined;
}

/** What the resources come to without and with a change, by subject. */
export interface Outcome {
  readonly before: ReadonlyMap<string, ResourceReport>;
  readonly after: ReadonlyMap<string, ResourceReport>;
}

export function homeOf(value: Json | undefined): string | undefined {
  return textOf(metadataOf(value).namespace) || undefined;
}

export function specOf(value: Json | undefined): Json | undefined {
  return isObject(value) ? value.spec : undefined;
}

export function isTerminating(value: Json | undefined): boolean {
  return textOf(metadataOf(value).deletionTimestamp) !== "";
}

/** Labels count, since they decide which templates take reference data as params. */
export function actsAlike(a: Json | undefined, b: Json | undefined): boolean {
  return jsonEquals(specOf(a), specOf(b)) && jsonEquals(labelsOf(a), labelsOf(b));
}

export function changeOf(request: AdmissionRequest, { documents }: World): Change {
  const { kind } = request.kind;
  const old = request.oldObject ?? undefined;
  const next = request.operation === "DELETE" ? undefined : (request.object ?? undefined);
  // The deletion of a collection names no resource; it asks once for each, as the old object.
  const name = textOf(metadataOf(next ?? old).name) || (request.name ?? "");
  const namespace = kind.startsWith("Cluster") ? undefined : request.namespace || homeOf(next ?? old);
  const visible = documents.filter(
    ({ value }) => namespace === undefined || (homeOf(value) ?? namespace) === namespace,
  );
  const stored = visible.find(({ value }) => isObject(value) && value.kind === kind && metadataOf(value).name === name);
  const others = visible.filter((document) => document !== stored);
  return { request, kind, namespace, name, subject: `${kind} ${idOf(namespace, name)}`, old, next, others, stored };
}

export function outcomeOf({ old, next, others, stored }: Change, world: World): Outcome {
  const having = (value: JsonObject | undefined): CompiledSet => world.compile(value ? [...others, { value }] : others);
  return { before: bySubject(actsAlike(stored?.value, old) ? world.set : having(old)), after: bySubject(having(next)) };
}

function bySubject({ resources }: CompiledSet): Map<string, ResourceReport> {
  return new Map(resources.map((report) => [report.unit.subject, report]));
}
