// fast-json-patch is not used: it follows the RFC where Kubernetes does not, cannot copy a bigint, refuses the key
// `__proto__`, either changes its input or clones all of it, and puts no bound on its work.
import { getKey, isObject, jsonEquals, keysOf, MAX_DEPTH, setKey, type Json, type JsonObject } from "../json/value.js";
import { Draft, WRITTEN_NULL, type Meter } from "./draft.js";
import { PatchError } from "./error.js";

/** What the API server lets the `copy` operations of one patch add up to. */
const MAX_COPIED_BYTES = 3 * 1024 * 1024;

/** About how long the value is as JSON. It fails if the value would lie too deep inside `depth` containers. */
function measure(draft: Draft, value: Json, depth: number): number {
  draft.meter.charge(1);
  if (typeof value === "string") return value.length + 2;
  if (typeof value !== "object" || value === null) return String(value).length;
  if (depth >= MAX_DEPTH) draft.fail(`the result would nest more than ${MAX_DEPTH} levels deep`);
  let size = 1;
  if (Array.isArray(value)) for (const item of value) size += measure(draft, item, depth + 1) + 1;
  else for (const key of Object.keys(value)) size += key.length + 4 + measure(draft, value[key]!, depth + 1);
  return Math.max(size, 2);
}

/** A copy shares nothing with its source, which a later operation may change in place. */
function clone(meter: Meter, value: Json): Json {
  meter.charge(8);
  if (value === WRITTEN_NULL) return null;
  if (typeof value !== "object" || value === null) return value;
  meter.shared?.spend(0, 1);
  if (Array.isArray(value)) return value.map((item) => clone(meter, item));
  const copy: JsonObject = {};
  for (const key of keysOf(value)) setKey(copy, key, clone(meter, value[key]!));
  return copy;
}

/** Kubernetes' idea of equality: the document's null equals only an absent value, and a written one any empty value. */
function passes(draft: Draft, found: Json, wanted: Json): boolean {
  draft.meter.charge(typeof wanted === "string" ? 1 + (wanted.length >> 8) : 1);
  if (Array.isArray(found)) {
    const items = wanted === WRITTEN_NULL ? [] : wanted;
    if (!Array.isArray(items) || items.length !== found.length) return false;
    return found.every((item, index) => {
      const other = items[index]!;
      if (item === null || other === null) draft.fail("Kubernetes cannot test a list that holds null");
      return passes(draft, item, other);
    });
  }
  if (!isObject(found)) return jsonEquals(found, wanted);
  if (!isObject(wanted)) return false;
  const keys = Object.keys(found);
  const count = Object.keys(wanted).length;
  draft.meter.charge(keys.length + count);
  return (
    keys.length === count && keys.every((key) => Object.hasOwn(wanted, key) && passes(draft, found[key]!, wanted[key]!))
  );
}

function textOf(draft: Draft, operation: JsonObject, field: "op" | "path" | "from"): string {
  const text = getKey(operation, field) ?? "";
  return typeof text === "string" ? text : draft.fail(`'${field}' must be a string`);
}

/** An absent value counts as the document's kind of null. */
function valueOf(operation: JsonObject): Json {
  const value = getKey(operation, "value");
  return value === null ? WRITTEN_NULL : (value ?? null);
}

function test(draft: Draft, path: string, wanted: Json): boolean {
  const found = path === "" ? draft.root : draft.get(draft.locate(path, "path", "read"));
  if (path === "" && wanted === null) draft.fail("a test of the whole object needs a value");
  return passes(draft, found ?? null, wanted);
}

function write(draft: Draft, op: "add" | "replace", path: string, value: Json): void {
  if (op === "replace" && path === "") {
    if (typeof value !== "object" || value === null) draft.fail("only an object or a list can replace the whole");
    measure(draft, value, 0);
    draft.root = value;
    return;
  }
  const place = draft.locate(path, "path", "write");
  measure(draft, value, place.depth);
  if (op === "add") draft.insert(place, value);
  else draft.set(place, value);
}

function move(draft: Draft, from: string, path: string): void {
  const source = draft.locate(from, "from", "write");
  const value = draft.remove(source);
  const place = draft.locate(path, "path", "write");
  if (place.depth > source.depth) measure(draft, value, place.depth);
  draft.insert(place, value);
}

/** Gives the number of bytes copied. A missing key is copied as null. */
function copy(draft: Draft, from: string, path: string, room: number): number {
  const value = draft.get(draft.locate(from, "from", "read")) ?? null;
  const place = draft.locate(path, "path", "write");
  const size = measure(draft, value, place.depth);
  if (size > room) draft.fail("the copies of this patch add up to more than 3 MiB");
  draft.meter.shared?.spend(size, 0);
  draft.insert(place, value === WRITTEN_NULL ? value : clone(draft.meter, value));
  return size;
}

/**
 * Applies RFC 6902 as a MutatingAdmissionPolicy does. No input is modified, and the result shares what did not change.
 * It is `target` itself if a `test` fails.
 */
export function applyJsonPatch(target: Json, operations: readonly JsonObject[], meter: Meter): Json {
  let index = 0;
  let room = MAX_COPIED_BYTES;
  const draft = new Draft(target, meter, (message) => {
    throw new PatchError(message, [index]);
  });
  for (; index < operations.length; index++) {
    const operation = operations[index]!;
    const op = textOf(draft, operation, "op");
    const path = textOf(draft, operation, "path");
    if (op === "add" || op === "replace") write(draft, op, path, valueOf(operation));
    else if (op === "remove") draft.remove(draft.locate(path, "path", "write"));
    else if (op === "move") move(draft, textOf(draft, operation, "from"), path);
    else if (op === "copy") room -= copy(draft, textOf(draft, operation, "from"), path, room);
    else if (op !== "test") draft.fail("'op' must be add, remove, replace, move, copy or test");
    else if (!test(draft, path, valueOf(operation))) return target;
  }
  return draft.finish();
}
