import { Failure } from "../../cel/internal.js";
import { isObject, type Json } from "../../json/index.js";
import { diff } from "../../patch/index.js";
import { SitedFailure } from "../../template/index.js";
import type { TemplateUnit } from "../compile/units.js";
import { metadataOf } from "../objects.js";
import type { Review, TemplateResult } from "./context.js";
import { explain, handlesSecrets } from "./errors.js";
import { audit, deny } from "./outcomes.js";
import { applyMutation, Undecodable } from "./patchers.js";
import type { Invocation } from "./invocation.js";

const MAX_PATHS_NAMED = 10;

/** The API server would refuse the result, whatever the failure policy says, and without naming the template. */
function checkIdentity(before: Json, after: Json): void {
  if (!isObject(before)) return;
  if (!isObject(after)) throw new Failure("a mutation must leave an object");
  if (after.apiVersion !== before.apiVersion) throw new Failure("a mutation must not change apiVersion");
  if (after.kind !== before.kind) throw new Failure("a mutation must not change kind");
  const { namespace } = metadataOf(after);
  if (namespace !== undefined && namespace !== metadataOf(before).namespace) {
    throw new Failure("a mutation must not change metadata.namespace");
  }
}

/** The object after all of the template's mutations. It throws `Failure`. */
export function applyMutations(invocation: Invocation, object: Json): Json {
  let result = object;
  const {
    review,
    template: { unit },
  } = invocation;
  for (const mutation of unit.mutations) {
    try {
      result = applyMutation(invocation, mutation, result);
    } catch (error) {
      // Kubernetes ignores only the one mutation of its own policy, and keeps the others.
      if (!(unit.native && unit.spec.failurePolicy === "Ignore" && error instanceof SitedFailure)) throw error;
      if (error.inner instanceof Undecodable) deny(review, unit, explain(review, unit, error));
    }
  }
  if (result !== object) checkIdentity(object, result);
  return result;
}

/** Takes on what a template made of the object, or in `Audit` mode tells of it. */
export function commit(review: Review, unit: TemplateUnit, object: Json): TemplateResult {
  review.options.trace?.mutated(review, unit, object);
  if (object === review.object) return "unchanged";
  if (unit.spec.mode !== "Audit") {
    review.object = object;
    return "mutated";
  }
  // An expression can make a key out of a Secret's value, so there the paths stop at the top.
  const depth = handlesSecrets(review, unit) ? 2 : undefined;
  const paths = [...new Set(diff(review.object, object).map(({ path }) => path.split("/", depth).join("/")))];
  if (paths.length === 0) return "unchanged";
  const more = paths.length > MAX_PATHS_NAMED ? ` and ${paths.length - MAX_PATHS_NAMED} more` : "";
  return audit(review, unit, `would change ${paths.slice(0, MAX_PATHS_NAMED).join(", ")}${more}`);
}
