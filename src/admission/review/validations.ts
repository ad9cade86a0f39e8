import type { Bindings } from "../../cel/index.js";
import { Failure, typeNameOf } from "../../cel/internal.js";
import { evaluate, sited } from "../../template/index.js";
import type { CompiledValidation } from "../compile/units.js";
import type { TemplateResult } from "./context.js";
import { explain, handlesSecrets } from "./errors.js";
import type { Invocation } from "./invocation.js";
import { failed, refuse } from "./outcomes.js";
import { forAuditLog } from "./secrets.js";

/** Kubernetes falls back to the plain message past this size. */
const MAX_MESSAGE_BYTES = 5 * 1024;

/** From the least to the most that a metric should tell. */
const WEIGHTS: readonly TemplateResult[] = ["passed", "audited", "warned", "error", "denied"];

export function weightier(a: TemplateResult | undefined, b: TemplateResult): TemplateResult {
  return a !== undefined && WEIGHTS.indexOf(a) > WEIGHTS.indexOf(b) ? a : b;
}

function computedMessage({ expansion }: Invocation, { message }: CompiledValidation, bindings: Bindings): string {
  try {
    const value = message && evaluate(message, expansion, bindings);
    const text = typeof value === "string" ? value.trim() : "";
    return Buffer.byteLength(text) > MAX_MESSAGE_BYTES || text.includes("\n") ? "" : text;
  } catch (error) {
    if (error instanceof Failure) return "";
    throw error;
  }
}

function validate(
  invocation: Invocation,
  validation: CompiledValidation,
  index: number,
  bindings: Bindings,
): TemplateResult {
  const { review } = invocation;
  const { unit } = invocation.template;
  const { message, expression, reason } = validation.spec;
  try {
    if (invocation.test(validation.test, bindings)) return "passed";
  } catch (error) {
    return failed(review, unit, { ...explain(review, unit, error), index }, true);
  }
  const plain = message?.trim() || `failed expression: ${expression.trim()}`;
  const secret = handlesSecrets(review, unit);
  const withheld = secret && unit.spec.mode === "Audit";
  const text = (!withheld && computedMessage(invocation, validation, bindings)) || plain;
  return refuse(review, unit, { summary: text, details: text, logged: secret ? plain : text, reason, index });
}

function annotate(invocation: Invocation, shared: Bindings): TemplateResult {
  const {
    review,
    template: { unit },
  } = invocation;
  const bindings = unit.native && unit.annotations.length > 0 ? invocation.bindingsFor(review.object) : shared;
  let result: TemplateResult = "passed";
  for (const { key, value: expression } of unit.annotations) {
    try {
      const value = evaluate(expression, invocation.expansion, bindings);
      if (value !== null && typeof value !== "string") {
        throw sited(
          new Failure(`expected a string or null but the expression gave ${typeNameOf(value)}`),
          expression.site,
        );
      }
      if (value?.trim()) review.findings.annotate(unit, key, forAuditLog(invocation, value.trim()));
    } catch (error) {
      result = failed(review, unit, explain(review, unit, error), false);
    }
  }
  return result;
}

/** Runs every validation, also after one has failed, and then the audit annotations. */
export function runValidations(invocation: Invocation): TemplateResult {
  const bindings = invocation.bindingsFor(invocation.review.object);
  const results = invocation.template.unit.validations.map((each, index) =>
    validate(invocation, each, index, bindings),
  );
  return [...results, annotate(invocation, bindings)].reduce(weightier);
}
