import { copyObject, deleteKey, getKey, isObject, jsonEquals, keysOf, setKey } from "../json/value.js";
import type { Json, JsonObject } from "../json/value.js";
import { fieldSchema, holdsNull, type Schema } from "../schema/index.js";
import { checkConfiguration, identityOf, isAtomic } from "./configuration-check.js";
import { decodeAs } from "./decode.js";

type Trail = (string | number)[];

function mergeFields(target: JsonObject, given: JsonObject, schema: Schema | undefined, path: Trail): JsonObject {
  let merged = target;
  for (const key of keysOf(given)) {
    const before = getKey(target, key);
    path.push(key);
    const field = fieldSchema(schema, key);
    const value = mergeValue(before, given[key]!, field, path);
    path.pop();
    const after = value === null && !holdsNull(field) ? undefined : value;
    if (after === before) continue;
    if (merged === target) merged = copyObject(target);
    if (after === undefined) deleteKey(merged, key);
    else setKey(merged, key, after);
  }
  return merged;
}

/**
 * The given items come in their own order, and the others stay in theirs. The target's list sets the pace: on reaching
 * the shared item that is due next, all given items up to that one are placed. What is left over goes last.
 */
function mergeItems(target: Json[], given: Json[], schema: Schema, path: Trail): Json[] {
  const targetKeys = target.map((item) => identityOf(item, schema, path, "the object's"));
  const givenKeys = given.map((item) => identityOf(item, schema, path, "this"));
  // Items that share a key are not merged: the given one takes the place of them all.
  const existing = new Map<string, Json | undefined>();
  targetKeys.forEach((key, index) => existing.set(key, existing.has(key) ? undefined : target[index]));
  const positions = new Map(givenKeys.map((key, index) => [key, index]));
  const due = givenKeys.filter((key) => existing.has(key)).reverse();

  const merged: Json[] = [];
  let placed = 0;
  const placeUpTo = (last: number): void => {
    for (; placed <= last && placed < given.length; placed++) {
      path.push(placed);
      merged.push(mergeValue(existing.get(givenKeys[placed]!), given[placed]!, schema.items, path));
      path.pop();
    }
  };
  targetKeys.forEach((key, index) => {
    if (!positions.has(key)) merged.push(target[index]!);
    else if (key === due.at(-1)) placeUpTo(positions.get(due.pop()!)!);
    // Once none is due, a repeated item gives its place to the next new one.
    else if (due.length === 0) placeUpTo(placed);
  });
  placeUpTo(given.length);
  return merged.length === target.length && merged.every((item, index) => item === target[index]) ? target : merged;
}

/** A value with nothing to merge into. Kubernetes turns its empty lists into null. */
function created(given: Json, schema: Schema | undefined, path: Trail): Json {
  if (isObject(given)) return mergeFields({}, given, schema, path);
  if (!Array.isArray(given)) return given;
  return given.length === 0 ? null : given.map((item) => created(item, schema?.items, path));
}

function mergeValue(target: Json | undefined, given: Json, schema: Schema | undefined, path: Trail): Json {
  if (isObject(target) && isObject(given) && !isAtomic(target, schema)) return mergeFields(target, given, schema, path);
  if (Array.isArray(target) && target.length > 0 && Array.isArray(given) && !isAtomic(target, schema)) {
    return mergeItems(target, given, schema!, path);
  }
  const value = created(given, schema, path);
  return jsonEquals(target, value) ? target! : value;
}

/**
 * Merges as a MutatingAdmissionPolicy's `applyConfiguration` does. No input is modified; the result shares what did not
 * change, and is `target` itself if nothing did. It is already decoded, as by `decodeAs`.
 */
export function applyConfiguration(target: Json, configuration: JsonObject, schema: Schema): Json {
  // Kubernetes overwrites these two with the target's.
  const given = copyObject(configuration);
  for (const key of ["apiVersion", "kind"]) deleteKey(given, key);
  checkConfiguration(given, schema);
  return decodeAs(mergeValue(target, given, schema, []), target, schema);
}
