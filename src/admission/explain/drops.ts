import type { Bindings, Value } from "../../cel/index.js";
import { Failure, type Plan } from "../../cel/internal.js";
import { formatPath } from "../../json/index.js";
import { diagnosticAt, Expansion, SitedFailure } from "../../template/index.js";
import type { ExpansionOptions, Expression, Scope, Site } from "../../template/index.js";
import { keyAdvice } from "./values.js";

/** `file:line:column`, if the expression came from a file. */
function placeOf(site: Site, offset: number): string {
  const { location } = diagnosticAt(site, offset, "");
  return location ? [location.file, location.line, location.column].filter(Boolean).join(":") : "";
}

function describe(site: Site): string {
  return `${site.origin.subject} at ${formatPath(site.path)} (${placeOf(site, 0)})`;
}

export interface DropWatcher {
  readonly expressions: ReadonlyMap<Plan, Expression>;
  /** A key may have been made of a Secret's value. */
  readonly secret: boolean;
  readonly tell: (message: string) => void;
}

/** An expansion that says what it leaves out. */
export class WatchedExpansion extends Expansion {
  private readonly running: Plan[] = [];
  private readonly advice = new WeakMap<Failure, string>();

  constructor(
    scope: Scope,
    options: ExpansionOptions,
    private readonly watcher: DropWatcher,
  ) {
    super(scope, options);
  }

  override run(plan: Plan, bindings: Bindings): Value {
    this.running.push(plan);
    try {
      return super.run(plan, bindings);
    } catch (error) {
      const expression = this.watcher.expressions.get(plan);
      if (expression && error instanceof Failure && error.code === "missing" && !(error instanceof SitedFailure)) {
        this.advice.set(error, keyAdvice(expression, bindings, error.offset));
      }
      throw error;
    } finally {
      this.running.pop();
    }
  }

  override dropped(failure: Failure, site: Site): void {
    const { expressions, secret, tell } = this.watcher;
    let [cause, source] = [failure, site];
    while (cause instanceof SitedFailure) [cause, source] = [cause.inner, cause.site];
    const reason = secret ? "a key is missing" : cause.message + (this.advice.get(cause) ?? "");
    const where = source === site ? "" : `in ${formatPath(source.path)} (${placeOf(source, cause.offset ?? 0)}): `;
    const callers = this.running.flatMap((plan) => expressions.get(plan)?.site ?? []).reverse();
    const subject = callers.length > 0 ? `${site.origin.subject}: ` : "";
    const heading = `${placeOf(site, failure.offset ?? 0)}: ${subject}${formatPath(site.path)}: ${where}${reason}`;
    tell([heading, ...callers.map((caller) => `reached from ${describe(caller)}`)].join("\n"));
  }
}
