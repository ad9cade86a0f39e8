import type { Value } from "../../cel/index.js";
import { fail } from "../../cel/internal.js";
import { takesInstances } from "../compile/instances.js";
import { isNamespaced } from "../compile/set.js";
import type { TemplateUnit } from "../compile/units.js";
import { labelsOf } from "../objects.js";
import type { Review } from "./context.js";

const NO_PARAMS = [null];

/** The template runs once for each. It throws `Failure` if they cannot be had. */
export function collectParams({ set, request, lookup, options }: Review, unit: TemplateUnit): readonly Value[] {
  const { paramKind, paramRef } = unit.spec;
  if (paramKind === undefined || paramRef === undefined) return NO_PARAMS;
  const { kind } = paramKind;
  const isCluster = (): boolean => lookup.objects(paramKind, undefined).length > 0;
  const namespaced = isNamespaced(set.catalog, paramKind) ?? !isCluster();
  const namespace = namespaced ? paramRef.namespace || request.namespace : undefined;
  if (namespaced && !namespace) fail(`paramRef needs a namespace, since ${kind} is namespaced and the object is not`);
  if (!namespaced && paramRef.namespace) fail(`paramRef must not have a namespace, since ${kind} is cluster-wide`);
  if (unit.namespace !== undefined && namespace !== unit.namespace)
    fail("a Template reads params only from its own namespace");

  const { paramTest } = unit;
  const found = lookup.objects(paramKind, namespace, paramRef.name || undefined, paramRef.selector);
  const params = paramTest ? found.filter((object) => paramTest(labelsOf(object))) : found;
  if (params.length === 0 && paramRef.parameterNotFoundAction !== "Allow") {
    fail(`no params found: paramRef selects no ${kind}${namespace ? ` in ${namespace}` : ""}`);
  }
  if (params.length === 0) options.trace?.note(unit, "skipped", `paramRef selects no ${kind}`);
  return takesInstances(unit) ? params.map((object) => set.instances.asParams(unit, object)) : params;
}
