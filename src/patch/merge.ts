import { copyMap, copyObject, deleteKey, getKey, isObject, jsonEquals, keysOf, setKey } from "../json/value.js";
import type { Json, JsonObject } from "../json/value.js";
import { fieldSchema, fingerprint, holdsNull, isEmpty, itemKey, storedValue, typeProblem } from "../schema/index.js";
import type { Schema } from "../schema/index.js";
import { UNSET, type Overlay, type OverlayObject } from "../template/overlay.js";
import { displaces, dropDisplaced } from "./alternatives.js";
import { combineObjects, isOverlayObject } from "./combine.js";
import { PatchError } from "./error.js";
import { editsByKey } from "./keyed-items.js";

export interface MergeOptions {
  readonly existingValues?: "Overwrite" | "Keep";
  readonly newItems?: "Append" | "Prepend";
  readonly unkeyedLists?: "Replace" | "Union";
}

interface Walk {
  readonly keep: boolean;
  readonly prepend: boolean;
  readonly union: boolean;
  /** Where in the overlay we are, for errors. */
  readonly path: (string | number)[];
}

/** So many searches of a list cost less than an index of it. */
const FEW = 8;

/** A value, or `undefined` where there is none. */
type Slot = Json | undefined;

function fail(walk: Walk, message: string): never {
  throw new PatchError(message, [...walk.path]);
}

/** Whether the API server would store the two alike. */
function storesAlike(a: Json, b: Json, schema: Schema | undefined): boolean {
  const [left, right] = [storedValue(a, schema), storedValue(b, schema)];
  if (left === undefined || right === undefined) return left === right;
  return schema?.quantity ? fingerprint(left, schema) === fingerprint(right, schema) : jsonEquals(left, right);
}

function mergeChild(walk: Walk, step: string | number, target: Slot, overlay: Overlay, schema?: Schema): Slot {
  walk.path.push(step);
  const merged = mergeValue(walk, target, overlay, schema);
  walk.path.pop();
  return merged;
}

function mergeValue(walk: Walk, target: Slot, overlay: Overlay, schema: Schema | undefined): Slot {
  if (overlay === UNSET) return undefined;
  if (overlay === target) return target;
  const problem = schema === undefined || overlay === null ? undefined : typeProblem(schema, overlay as Json);
  if (problem !== undefined) fail(walk, problem);
  if (isOverlayObject(overlay) && isObject(target)) return updateObject(walk, target, overlay, schema);
  if (Array.isArray(overlay) && Array.isArray(target)) return mergeList(walk, target, overlay, schema);
  const present = target !== undefined && (target !== null || holdsNull(schema));
  if (present && walk.keep) return target;
  if (isOverlayObject(overlay)) return createObject(walk, overlay, schema) ?? target;
  if (Array.isArray(overlay)) return mergeList(walk, undefined, overlay, schema) ?? target;
  if (present && storesAlike(target, overlay, schema)) return target;
  // The API server drops a null that the schema does not allow; in a map of strings it would make it "".
  return overlay === null && !holdsNull(schema) ? undefined : overlay;
}

function fieldsOf(walk: Walk, overlay: OverlayObject): readonly string[] {
  if (overlay.$unset === undefined) return keysOf(overlay);
  return fail(walk, "$unset deletes an item of a list that has keys, and this is not one; unset() deletes a field");
}

/** Nothing is created only to hold an unset; the `keys` of a list item do not count as content. */
function createObject(walk: Walk, overlay: OverlayObject, schema?: Schema, keys?: readonly string[]): Slot {
  let result = overlay as JsonObject;
  let unsets = false;
  let sets = false;
  for (const key of fieldsOf(walk, overlay)) {
    const written = overlay[key]!;
    const value = mergeChild(walk, key, undefined, written, fieldSchema(schema, key));
    if (value !== written) {
      if (result === overlay) result = copyObject(result);
      if (value === undefined) deleteKey(result, key);
      else setKey(result, key, value);
    }
    if (value === undefined && written !== null) unsets = true;
    else if (!keys?.includes(key)) sets = true;
  }
  return unsets && !sets ? undefined : result;
}

function updateObject(walk: Walk, target: JsonObject, overlay: OverlayObject, schema: Schema | undefined): JsonObject {
  const alternatives = schema?.alternatives;
  let merged = target;
  for (const key of fieldsOf(walk, overlay)) {
    const field = fieldSchema(schema, key);
    const before = getKey(target, key);
    const after = mergeChild(walk, key, before, overlay[key]!, field);
    if (after === before) continue;
    // The API server would drop it again, and every later pass would patch it in anew.
    const dropped = field?.omitEmpty && (before ?? null) === null && isEmpty(after);
    if (dropped && !displaces(alternatives, target, overlay, key)) continue;
    if (merged === target) merged = schema?.properties ? copyObject(target) : copyMap(target);
    if (after === undefined) deleteKey(merged, key);
    else setKey(merged, key, after);
  }
  if (merged === target || alternatives === undefined) return merged;
  dropDisplaced(alternatives, { target, overlay, merged }, walk.keep);
  return jsonEquals(merged, target) ? target : merged;
}

function mergeList(walk: Walk, target: Json[] | undefined, overlay: Overlay[], schema: Schema | undefined): Slot {
  const existing = target ?? [];
  let merged: Json[];
  if (schema?.listKeys !== undefined) {
    merged = mergeByKey(walk, existing, overlay, schema.listKeys, schema.items);
  } else {
    const items = createItems(walk, overlay, schema?.items);
    // A new list of words is taken as written, since arguments may well repeat.
    const unites = schema?.listType === "set" || (walk.union && (target !== undefined || items.some(isObject)));
    if (unites) merged = unite(walk, existing, items, schema?.items);
    else if ((walk.keep && target !== undefined) || (items.length === 0 && overlay.length > 0)) merged = existing;
    else merged = replace(existing, items, schema?.items);
  }
  return merged === existing && overlay.length > 0 ? target : merged;
}

function withNewItems(walk: Walk, list: Json[], added: Json[]): Json[] {
  if (added.length === 0) return list;
  return walk.prepend ? added.concat(list) : list.concat(added);
}

function keysOfItems(list: Json[], keys: readonly string[], schema: Schema | undefined): string[] {
  return list.map((item) => (isObject(item) ? itemKey(item, keys, schema) : ""));
}

function mergeByKey(walk: Walk, target: Json[], overlay: Overlay[], keys: readonly string[], schema?: Schema): Json[] {
  const edits = editsByKey(overlay, keys, schema, walk.path);
  const targetKeys = keysOfItems(target, keys, schema);
  // Where a key repeats, as env names may, the last item is the one in force.
  const positions = edits.size > FEW ? new Map(targetKeys.map((key, position) => [key, position])) : undefined;
  const added: Json[] = [];
  let merged = target;
  let deletes = false;
  for (const { key, index, overlays } of edits.values()) {
    const position = positions ? (positions.get(key) ?? -1) : targetKeys.lastIndexOf(key);
    if (overlays.length === 0) {
      deletes ||= position >= 0;
      continue;
    }
    const item = combineObjects(overlays, schema, walk.union);
    walk.path.push(index);
    if (position < 0) {
      const created = createObject(walk, item, schema, keys);
      if (created !== undefined) added.push(created);
    } else {
      const updated = mergeValue(walk, target[position], item, schema)!;
      if (updated !== target[position]) (merged === target ? (merged = target.slice()) : merged)[position] = updated;
    }
    walk.path.pop();
  }
  if (deletes) merged = merged.filter((_, position) => edits.get(targetKeys[position]!)?.overlays.length !== 0);
  return withNewItems(walk, merged, added);
}

function createItems(walk: Walk, overlay: Overlay[], schema: Schema | undefined): Json[] {
  const items: Json[] = [];
  overlay.forEach((item, index) => {
    if (item === null && !holdsNull(schema)) throw new PatchError("this list cannot hold null", [...walk.path, index]);
    const created = mergeChild(walk, index, undefined, item, schema);
    if (created !== undefined) items.push(created);
  });
  return items;
}

function unite(walk: Walk, target: Json[], items: Json[], schema: Schema | undefined): Json[] {
  if (target.length + items.length < 2) return withNewItems(walk, target, items);
  const seen = new Set(target.map((item) => fingerprint(item, schema)));
  const added = items.filter((item) => seen.size < seen.add(fingerprint(item, schema)).size);
  return withNewItems(walk, target, added);
}

/** An item that differs only by what the API server did to it stays as it is. */
function replace(target: Json[], items: Json[], schema: Schema | undefined): Json[] {
  if (target.length === 0) return items.length === 0 ? target : items;
  const prints = target.map((item) => fingerprint(item, schema));
  const stored = new Map(prints.map((print, index) => [print, target[index]!]));
  const replaced = items.map((item, index) => {
    const print = fingerprint(item, schema);
    return print === prints[index] ? target[index]! : (stored.get(print) ?? item);
  });
  return replaced.length === target.length && replaced.every((item, i) => item === target[i]) ? target : replaced;
}

/**
 * Merges the expansion of a `template` mutation into an object. Neither is modified; the result shares what did not
 * change, and is `target` itself if nothing did.
 */
export function merge(target: Json, overlay: Overlay, schema: Schema | undefined, options: MergeOptions = {}): Json {
  const walk: Walk = {
    keep: options.existingValues === "Keep",
    prepend: options.newItems === "Prepend",
    union: options.unkeyedLists === "Union",
    path: [],
  };
  if (isObject(target) && !isOverlayObject(overlay)) fail(walk, "a mutation must expand to an object");
  const merged = mergeValue(walk, target, overlay, schema);
  return merged === undefined ? fail(walk, "the whole value cannot be unset") : merged;
}
