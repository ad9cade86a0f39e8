import type { TemplateUnit } from "../compile/units.js";
import type { Review, TemplateResult } from "./context.js";
import type { Explanation } from "./errors.js";
import type { Reason } from "./findings.js";

export interface Refusal extends Explanation {
  readonly reason?: Reason;
  /** For the audit log, if the summary is only for the requester. */
  readonly logged?: string;
  /** Which validation it is. */
  readonly index?: number;
}

/** Tells what a template in `Audit` mode would have done. */
export function audit({ findings }: Review, unit: TemplateUnit, message: string): TemplateResult {
  findings.warn(unit, `in Audit mode; it ${message}`);
  findings.list("audit-mode", unit, message);
  return "audited";
}

export function deny(review: Review, unit: TemplateUnit, { summary, details, reason }: Refusal): TemplateResult {
  review.options.trace?.note(unit, unit.spec.mode === "Audit" ? "audited" : "denied", summary);
  if (unit.spec.mode === "Audit") return audit(review, unit, `would deny the request: ${summary}`);
  review.findings.deny(unit, details, reason);
  return "denied";
}

/** Does what `validationActions` says. */
export function refuse(review: Review, unit: TemplateUnit, refusal: Refusal): TemplateResult {
  const { validationActions = ["Deny"] } = unit.spec;
  const { summary, logged = summary, index = 0 } = refusal;
  if (validationActions.includes("Audit")) {
    review.findings.list("validation_failure", unit, logged, {
      expressionIndex: index,
      validationActions: [...validationActions],
    });
  }
  if (validationActions.includes("Deny")) return deny(review, unit, refusal);
  review.options.trace?.note(unit, validationActions.includes("Warn") ? "warned" : "audited", summary);
  if (!validationActions.includes("Warn")) return "audited";
  review.findings.warn(unit, summary);
  return "warned";
}

/** Does what `failurePolicy` says. As in Kubernetes, an error among validations then counts as one that failed. */
export function failed(review: Review, unit: TemplateUnit, error: Refusal, validating: boolean): TemplateResult {
  review.options.trace?.note(unit, "failed", error.summary);
  if (unit.spec.failurePolicy !== "Ignore") (validating ? refuse : deny)(review, unit, error);
  // Kubernetes ignores the failures of its own policies in silence.
  else if (!unit.native) review.findings.warn(unit, `failed and was ignored: ${error.summary}`);
  return "error";
}
