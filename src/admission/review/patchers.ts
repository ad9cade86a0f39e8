import type { Bindings, Value } from "../../cel/index.js";
import { adopt, fail, Failure, isList, typeNameOf } from "../../cel/internal.js";
import { formatPath, type Json, type JsonObject } from "../../json/index.js";
import { applyConfiguration, applyJsonPatch, decodeAs, merge, PatchError } from "../../patch/index.js";
import { defaultChanges } from "../../schema/index.js";
import { evaluate, sited, SitedFailure, type Overlay, type Site } from "../../template/index.js";
import { checkTypeNames, StructValue } from "../compile/patch-types.js";
import type { CompiledMutation } from "../compile/units.js";
import type { Invocation } from "./invocation.js";
import { patchEffort, weightOf } from "./patch-effort.js";

/** A template's first mutations are not measured, which would slow the usual ones. The object's size bounds them. */
const UNMEASURED_PATCHES = 2;

/** Kubernetes' kinds of patch are applied, decoded and defaulted. */
const DECODED_PASSES = 3;

function payFor({ expansion, review }: Invocation, object: Json, change: unknown, passes: number): void {
  if (review.patches > UNMEASURED_PATCHES) expansion.effort(passes * patchEffort(object, change));
}

/** A JSON patch left something that is not an object of its kind. Kubernetes never ignores that. */
export class Undecodable extends Failure {}

function isStruct(value: Value, name: string): value is StructValue {
  return value instanceof StructValue && value.typeName === name;
}

function describe({ message, path }: PatchError): string {
  return path.length > 0 ? `${message} at ${formatPath(path)}` : message;
}

function jsonPatch(invocation: Invocation, result: Value, object: Json): Json {
  const { expansion, review } = invocation;
  const list = adopt(result);
  if (!isList(list)) fail(`expected a list of JSONPatch{…} but the expression gave ${typeNameOf(list)}`);
  const operations = list.map((item) => {
    if (!isStruct(item, "JSONPatch")) return fail(`expected JSONPatch{…} but an item is of type ${typeNameOf(item)}`);
    const operation = { op: "", path: "", ...(expansion.writeWhole(item) as JsonObject) };
    const { value } = item.fields;
    if (value instanceof StructValue) checkTypeNames(value, value.typeName, expansion);
    return operation;
  });
  const patched = applyJsonPatch(object, operations, expansion);
  payFor(invocation, object, patched, DECODED_PASSES);
  try {
    return decodeAs(patched, object, review.schema);
  } catch (error) {
    throw error instanceof PatchError ? new Undecodable(`the patched object is not valid: ${describe(error)}`) : error;
  }
}

function configuration(invocation: Invocation, result: Value, object: Json): Json {
  const { expansion, review } = invocation;
  if (!isStruct(result, "Object")) fail(`expected Object{…} but the expression gave ${typeNameOf(result)}`);
  // Written first, which bounds the size of what is then walked.
  const written = expansion.writeWhole(result) as JsonObject;
  checkTypeNames(result, "Object", expansion);
  payFor(invocation, object, written, DECODED_PASSES);
  return applyConfiguration(object, written, review.schema);
}

function run(invocation: Invocation, mutation: CompiledMutation, bindings: Bindings, object: Json): Json {
  const { expansion, review } = invocation;
  if (++review.patches > UNMEASURED_PATCHES) {
    review.checkTime();
    // Expressions see a copy of an object whose schema has doubles.
    if (bindings.object !== object) expansion.effort(weightOf(object));
  }
  if (mutation.type !== "template") {
    const result = evaluate(mutation.expression, expansion, bindings);
    const patched = (mutation.type === "jsonPatch" ? jsonPatch : configuration)(invocation, result, object);
    return defaultChanges(patched, object, review.schema);
  }
  const overlay = mutation.body.expand(expansion, bindings) as Overlay | undefined;
  if (overlay === undefined) return object;
  payFor(invocation, object, overlay, 1);
  return merge(object, overlay, review.schema, mutation.options);
}

/** Gives whatever goes wrong in the work its place, unless it has one. */
export function atSite<T>(site: Site, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof SitedFailure) throw error;
    throw sited(error instanceof PatchError ? new Failure(`cannot be applied: ${describe(error)}`) : error, site);
  }
}

/** The object after one mutation. It throws `SitedFailure`. */
export function applyMutation(invocation: Invocation, mutation: CompiledMutation, object: Json): Json {
  return atSite(mutation.site, () => run(invocation, mutation, invocation.bindingsFor(object), object));
}
