import type { AdmissionRequest } from "../../api/index.js";
import { Failure } from "../../cel/internal.js";
import type { JsonObject } from "../../json/index.js";
import { diff } from "../../patch/index.js";
import type { CompiledSet } from "../compile/set.js";
import type { LinkedTemplate, Phase } from "../compile/template-index.js";
import { mismatch } from "../match.js";
import { Review, type ReviewOptions, type TemplateResult } from "./context.js";
import { explain, explainDiagnostic } from "./errors.js";
import { Invocation, startExpansion } from "./invocation.js";
import { applyMutations, commit } from "./mutations.js";
import { failed } from "./outcomes.js";
import { collectParams } from "./params.js";
import { runValidations, weightier } from "./validations.js";
import type { Verdict } from "./verdict.js";

type Params = readonly (JsonObject | null)[];

/** Nothing is taken on until the last mutation for the last params has worked, so a failure leaves no trace. */
function mutateFor(review: Review, template: LinkedTemplate, params: Params): TemplateResult | undefined {
  const expansion = startExpansion(review, template);
  let { object } = review;
  let ran = false;
  for (const each of params) {
    const invocation = new Invocation(review, template, each, expansion);
    if (invocation.unmetCondition(object) !== undefined) continue;
    // A deletion has no object to change.
    if (object !== null) object = applyMutations(invocation, object);
    ran = true;
  }
  return ran ? commit(review, template.unit, object) : undefined;
}

function validateFor(review: Review, template: LinkedTemplate, params: Params): TemplateResult | undefined {
  const expansion = startExpansion(review, template);
  let result: TemplateResult | undefined;
  for (const each of params) {
    const invocation = new Invocation(review, template, each, expansion);
    try {
      if (invocation.unmetCondition(review.object) === undefined)
        result = weightier(result, runValidations(invocation));
    } catch (error) {
      result = weightier(result, failed(review, template.unit, explain(review, template.unit, error), true));
    }
  }
  return result;
}

/** `undefined` if the template does not match. */
function runTemplate(review: Review, template: LinkedTemplate, phase: Phase, now: number): TemplateResult | undefined {
  const { unit, fault } = template;
  const { request, object, lookup, options } = review;
  try {
    for (const matcher of unit.matchers) if (mismatch(matcher, request, object, lookup) !== undefined) return undefined;
    if (fault !== undefined) return failed(review, unit, explainDiagnostic(unit, fault), phase === "validate");
    if (now > (options.deadline ?? Infinity)) throw new Failure("the review ran out of time", "limit");
    return (phase === "mutate" ? mutateFor : validateFor)(review, template, collectParams(review, unit));
  } catch (error) {
    return failed(review, unit, explain(review, unit, error), false);
  }
}

function runPhase(review: Review, phase: Phase): void {
  const { set, request, options, findings } = review;
  let start = performance.now();
  for (const template of set.index.candidates(request, phase)) {
    // Later validations still have their warnings and annotations to give.
    if (phase === "mutate" && findings.denied) return;
    const result = runTemplate(review, template, phase, start);
    if (result === undefined) continue;
    const end = performance.now();
    options.observe?.(template.id, result, (end - start) / 1000);
    start = end;
  }
}

function run(set: CompiledSet, request: AdmissionRequest, options: ReviewOptions, phases: readonly Phase[]): Verdict {
  const state = new Review(set, request, options);
  const { findings, object: original } = state;
  for (const phase of phases) if (!findings.denied) runPhase(state, phase);
  if (findings.denied) return findings.toVerdict(original, []);
  return findings.toVerdict(state.object, diff(original, state.object));
}

/** Every template's mutations, as the mutating webhook runs them. */
export function mutate(set: CompiledSet, request: AdmissionRequest, options: ReviewOptions = {}): Verdict {
  return run(set, request, options, ["mutate"]);
}

/** Every template's validations, as the validating webhook runs them. */
export function validate(set: CompiledSet, request: AdmissionRequest, options: ReviewOptions = {}): Verdict {
  return run(set, request, options, ["validate"]);
}

/** What the cluster would do with a request: the mutations, and then the validations on their result. */
export function review(set: CompiledSet, request: AdmissionRequest, options: ReviewOptions = {}): Verdict {
  return run(set, request, options, ["mutate", "validate"]);
}
