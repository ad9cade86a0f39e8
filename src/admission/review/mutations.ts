import { Failure } from "../../cel/internal.js";
import { formatPath, isObject, type Json } from "../../json/index.js";
import { diff, merge, PatchError } from "../../patch/index.js";
import { sited, type Overlay } from "../../template/index.js";
import type { CompiledMutation, TemplateUnit } from "../compile/units.js";
import { metadataOf } from "../objects.js";
import type { Review, TemplateResult } from "./context.js";
import { handlesSecrets } from "./errors.js";
import { audit } from "./outcomes.js";
import type { Invocation } from "./invocation.js";

const MAX_PATHS_NAMED = 10;

function applyMutation(invocation: Invocation, { body, options, site }: CompiledMutation, object: Json): Json {
  const overlay = body.expand(invocation.expansion, invocation.bindingsFor(object)) as Overlay | undefined;
  if (overlay === undefined) return object;
  try {
    return merge(object, overlay, invocation.review.schema, options);
  } catch (error) {
    if (!(error instanceof PatchError)) throw error;
    const where = error.path.length > 0 ? ` at ${formatPath(error.path)}` : "";
    throw sited(new Failure(`cannot be merged: ${error.message}${where}`), site);
  }
}

/** The API server would refuse the result, whatever the failure policy says, and without naming the template. */
function checkIdentity(before: Json, after: Json): void {
  if (!isObject(before)) return;
  if (!isObject(after)) throw new Failure("a mutation must leave an object");
  const field = ["apiVersion", "kind"].find((name) => after[name] !== before[name]);
  if (field !== undefined) throw new Failure(`a mutation must not change ${field}`);
  const { namespace } = metadataOf(after);
  if (namespace !== undefined && namespace !== metadataOf(before).namespace) {
    throw new Failure("a mutation must not change metadata.namespace");
  }
}

/** The object after all of the template's mutations. It throws `Failure`. */
export function applyMutations(invocation: Invocation, object: Json): Json {
  let result = object;
  for (const mutation of invocation.template.unit.mutations) result = applyMutation(invocation, mutation, result);
  if (result !== object) checkIdentity(object, result);
  return result;
}

/** Takes on what a template made of the object, or in `Audit` mode tells of it. */
export function commit(review: Review, unit: TemplateUnit, object: Json): TemplateResult {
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
