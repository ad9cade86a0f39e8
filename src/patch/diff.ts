import { escapeStep } from "../json/pointer.js";
import { getKey, isObject, jsonEquals, keysOf, type Json, type JsonObject } from "../json/value.js";
import { align } from "./align.js";

/** The operations of RFC 6902 that a diff needs. */
export type PatchOperation = { op: "add" | "replace"; path: string; value: Json } | { op: "remove"; path: string };

/** Each path repeats the keys above it, so many changes under one long key could print as gigabytes. */
const MAX_PATH_BYTES = 4 * 1024 * 1024;

function pointerTo(parent: string, key: string): string {
  return `${parent}/${escapeStep(key)}`;
}

function diffObjects(patch: PatchOperation[], path: string, before: JsonObject, after: JsonObject): void {
  for (const key of keysOf(before)) {
    if (!Object.hasOwn(after, key)) patch.push({ op: "remove", path: pointerTo(path, key) });
  }
  for (const key of keysOf(after)) {
    const old = getKey(before, key);
    const value = after[key]!;
    if (old === undefined) patch.push({ op: "add", path: pointerTo(path, key), value });
    else if (old !== value) diffValues(patch, pointerTo(path, key), old, value);
  }
}

/** Works from the front, so everything before index `j` is already as in `after`. */
function diffLists(patch: PatchOperation[], path: string, before: Json[], after: Json[]): void {
  let i = 0;
  let j = 0;
  const advanceTo = (nextI: number, nextJ: number): void => {
    for (; i < nextI; i++) patch.push({ op: "remove", path: `${path}/${j}` });
    for (; j < nextJ; j++) patch.push({ op: "add", path: `${path}/${j}`, value: after[j]! });
  };
  for (const [nextI, nextJ] of align(before, after)) {
    advanceTo(nextI, nextJ);
    if (before[i] !== after[j]) diffValues(patch, `${path}/${j}`, before[i]!, after[j]!);
    i++;
    j++;
  }
  advanceTo(before.length, after.length);
}

function diffValues(patch: PatchOperation[], path: string, before: Json, after: Json): void {
  if (isObject(before) && isObject(after)) diffObjects(patch, path, before, after);
  else if (Array.isArray(before) && Array.isArray(after)) diffLists(patch, path, before, after);
  else if (!jsonEquals(before, after)) patch.push({ op: "replace", path, value: after });
}

/** The patch that turns `before` into `after` and touches nothing else. Its values are shared with `after`. */
export function diff(before: Json, after: Json): PatchOperation[] {
  const patch: PatchOperation[] = [];
  if (before !== after) diffValues(patch, "", before, after);
  let pathBytes = 0;
  for (const { path } of patch) pathBytes += path.length;
  return pathBytes > MAX_PATH_BYTES && isObject(before) && isObject(after) ? coarseDiff(before, after) : patch;
}

/** Sets each top-level field that has changed as a whole. */
function coarseDiff(before: JsonObject, after: JsonObject): PatchOperation[] {
  return [...new Set([...keysOf(before), ...keysOf(after)])].flatMap((key): PatchOperation[] => {
    const [path, value] = [pointerTo("", key), getKey(after, key)];
    if (value === undefined) return [{ op: "remove", path }];
    return jsonEquals(getKey(before, key), value) ? [] : [{ op: "add", path, value }];
  });
}
