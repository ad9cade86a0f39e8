import type { AdmissionRequest } from "../../api/index.js";
import type { Bindings } from "../../cel/index.js";
import type { Plan } from "../../cel/internal.js";
import type { Json } from "../../json/index.js";
import { diff } from "../../patch/index.js";
import type { Expansion, ExpansionOptions, Expression, Scope } from "../../template/index.js";
import type { CompiledSet } from "../compile/set.js";
import { takesPart } from "../compile/template-index.js";
import type { TemplateUnit } from "../compile/units.js";
import type { Matcher } from "../match.js";
import type { Review } from "../review/context.js";
import { handlesSecrets } from "../review/errors.js";
import type { Outcome, Stage, Trace } from "../review/trace.js";
import { WatchedExpansion } from "./drops.js";
import { whyMatched, whyOutOfReach } from "./matching.js";
import { valuesRead } from "./values.js";

type EventType = Outcome | "matched" | "changed" | "unchanged" | "passed" | "dropped";

/** What became of one template in one stage. */
export type Account = {
  template: string;
  stage: Stage;
  events: { type: EventType; message: string }[];
};

interface Run {
  readonly stage: Stage;
  /** Worded only after the review, since reading a variable costs the template's budget. */
  readonly events: { type: EventType; message: () => string }[];
}

function stagesOf(unit: TemplateUnit): Stage[] {
  const phases = (["mutate", "validate"] as const).filter((phase) => takesPart(unit, phase));
  return unit.generation.length > 0 ? [...phases, "generate"] : phases;
}

/** Records one request's way through the templates. */
export class Explainer implements Trace {
  private readonly runs = new Map<TemplateUnit, Run[]>();
  private readonly expressions: ReadonlyMap<Plan, Expression>;

  constructor(
    private readonly set: CompiledSet,
    private readonly request: AdmissionRequest,
  ) {
    const all = set.resources.flatMap(({ unit }) => ("needs" in unit ? unit.needs.expressions : []));
    this.expressions = new Map(all.map((expression) => [expression.plan, expression]));
  }

  begin(unit: TemplateUnit, stage: Stage): void {
    this.runs.set(unit, [...(this.runs.get(unit) ?? []), { stage, events: [] }]);
  }

  matched(review: Review, unit: TemplateUnit, matcher: Matcher, field: string | undefined): void {
    const message = whyMatched(review, matcher, field);
    if (message !== "") this.note(unit, field === undefined ? "matched" : "skipped", message);
  }

  condition(unit: TemplateUnit, name: string, test: Expression, bindings: Bindings, met: boolean): void {
    const values = (): string[] => (this.isSecret(unit) ? [] : valuesRead(test, bindings));
    const heading = `the condition '${name}' is ${met}: ${test.ast.source.trim().replace(/\s*\n\s*/g, " ")}`;
    const { events } = this.current(unit);
    events.push({ type: met ? "matched" : "skipped", message: () => [heading, ...values()].join("\n") });
  }

  mutated(review: Review, unit: TemplateUnit, object: Json): void {
    const depth = this.isSecret(unit) ? 2 : undefined;
    const changes = diff(review.object, object).map(({ op, path }) => `${op} ${path.split("/", depth).join("/")}`);
    if (changes.length === 0) this.note(unit, "unchanged", "its mutations change nothing");
    for (const change of changes) {
      if (unit.spec.mode === "Audit") this.note(unit, "audited", `would ${change}`);
      else this.note(unit, "changed", change);
    }
  }

  note(unit: TemplateUnit, type: EventType, message: string): void {
    this.current(unit).events.push({ type, message: () => message });
  }

  expansion(unit: TemplateUnit, scope: Scope, options: ExpansionOptions): Expansion {
    const tell = (message: string): void => this.note(unit, "dropped", message);
    return new WatchedExpansion(scope, options, { expressions: this.expressions, secret: this.isSecret(unit), tell });
  }

  /** Every template, in the order in which they run. */
  accounts(allowed: boolean): Account[] {
    return (["mutate", "validate", "generate"] as const).flatMap((stage) =>
      this.set.templates
        .filter(({ unit }) => stagesOf(unit).includes(stage))
        .flatMap(({ unit }) =>
          this.eventsOf(unit, stage, allowed).map((events) => ({ template: unit.subject, stage, events })),
        ),
    );
  }

  private eventsOf(unit: TemplateUnit, stage: Stage, allowed: boolean): Account["events"][] {
    const runs = this.runs.get(unit)?.filter((run) => run.stage === stage) ?? [];
    if (runs.length === 0) {
      const otherwise = allowed ? "the request stores no object" : "the request was denied before its turn";
      return [[{ type: "skipped", message: whyOutOfReach(unit, this.request) ?? otherwise }]];
    }
    return runs.map((run) => {
      const worded = run.events.map(({ type, message }) => ({ type, message: message() }));
      const events = [...new Map(worded.map((event) => [`${event.type} ${event.message}`, event])).values()];
      if (stage !== "validate" || events.some(({ type }) => type !== "matched")) return events;
      return [...events, { type: "passed", message: "every validation holds" }];
    });
  }

  private current(unit: TemplateUnit): Run {
    return this.runs.get(unit)!.at(-1)!;
  }

  private isSecret(unit: TemplateUnit): boolean {
    return handlesSecrets({ request: this.request }, unit);
  }
}
