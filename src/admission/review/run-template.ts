import type { Value } from "../../cel/index.js";
import { OutputBudget } from "../../cel/internal.js";
import type { LinkedTemplate, Phase } from "../compile/template-index.js";
import type { TemplateUnit } from "../compile/units.js";
import { mismatch } from "../match.js";
import type { Review, TemplateResult } from "./context.js";
import { explain, explainDiagnostic } from "./errors.js";
import { Invocation, startExpansion } from "./invocation.js";
import { applyMutations, commit } from "./mutations.js";
import { failed } from "./outcomes.js";
import { collectParams } from "./params.js";
import type { Stage } from "./trace.js";
import { runValidations, weightier } from "./validations.js";

type Params = readonly Value[];

/** For all the mutations of one review, so that many templates cannot fill the heap between them. */
const MAX_OUTPUT_BYTES = 8 * 1024 * 1024;
const MAX_OUTPUT_CONTAINERS = 200_000;

/** Nothing is taken on until the last mutation for the last params has worked, so a failure leaves no trace. */
function mutateFor(review: Review, template: LinkedTemplate, params: Params): TemplateResult | undefined {
  const output = (review.output ??= new OutputBudget(MAX_OUTPUT_BYTES, MAX_OUTPUT_CONTAINERS));
  output.refund();
  review.patches = 0;
  const expansion = startExpansion(review, template);
  let { object } = review;
  let ran = false;
  for (const each of params) {
    if (params.length > 1) review.checkTime();
    const invocation = new Invocation(review, template, each, expansion);
    if (invocation.unmetCondition(object) !== undefined) continue;
    // A deletion has no object to change.
    if (object !== null) object = applyMutations(invocation, object);
    ran = true;
  }
  const result = ran ? commit(review, template.unit, object) : undefined;
  if (result === "mutated") output.keep();
  return result;
}

function validateFor(review: Review, template: LinkedTemplate, params: Params): TemplateResult | undefined {
  const expansion = startExpansion(review, template);
  let result: TemplateResult | undefined;
  for (const each of params) {
    const invocation = new Invocation(review, template, each, expansion);
    try {
      if (params.length > 1) review.checkTime();
      if (invocation.unmetCondition(review.object) === undefined)
        result = weightier(result, runValidations(invocation));
    } catch (error) {
      result = weightier(result, failed(review, template.unit, explain(review, template.unit, error), true));
    }
  }
  return result;
}

export function matches(review: Review, unit: TemplateUnit, stage: Stage): boolean {
  const { request, object, lookup, options } = review;
  options.trace?.begin(unit, stage);
  for (const matcher of unit.matchers) {
    const field = mismatch(matcher, request, object, lookup);
    options.trace?.matched(review, unit, matcher, field);
    if (field !== undefined) return false;
  }
  return true;
}

/** `undefined` if the template does not match. */
export function runTemplate(
  review: Review,
  template: LinkedTemplate,
  phase: Phase,
  now: number,
): TemplateResult | undefined {
  const { unit, fault } = template;
  try {
    if (!matches(review, unit, phase)) return undefined;
    if (fault !== undefined) return failed(review, unit, explainDiagnostic(unit, fault), phase === "validate");
    review.checkTime(now);
    return (phase === "mutate" ? mutateFor : validateFor)(review, template, collectParams(review, unit));
  } catch (error) {
    return failed(review, unit, explain(review, unit, error), false);
  }
}
