import type { Bindings } from "../../cel/index.js";
import type { Json } from "../../json/index.js";
import type { Expansion, ExpansionOptions, Expression, Scope } from "../../template/index.js";
import type { Phase } from "../compile/template-index.js";
import type { TemplateUnit } from "../compile/units.js";
import type { Matcher } from "../match.js";
import type { Review } from "./context.js";

export type Stage = Phase | "generate";

export type Outcome = "skipped" | "denied" | "warned" | "audited" | "failed" | "generated";

/** Is told of each decision where it is made. The webhook has none. */
export interface Trace {
  begin(unit: TemplateUnit, stage: Stage): void;
  /** `field` is the one that ruled the request out, if any did. */
  matched(review: Review, unit: TemplateUnit, matcher: Matcher, field: string | undefined): void;
  condition(unit: TemplateUnit, name: string, test: Expression, bindings: Bindings, met: boolean): void;
  /** `object` is what the template made of the review's. */
  mutated(review: Review, unit: TemplateUnit, object: Json): void;
  note(unit: TemplateUnit, outcome: Outcome, message: string): void;
  expansion(unit: TemplateUnit, scope: Scope, options: ExpansionOptions): Expansion;
}
