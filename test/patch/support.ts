import jsonPatch from "fast-json-patch";
import { Catalog } from "../../src/schema/index.js";

export const POD = Catalog.builtin.byKind("", "v1", "Pod").schema;

export function deepFreeze(value) {
  if (typeof value === "object" && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

/** Applies a patch with a library that shares no code with ours. */
export function applyPatch(value, patch) {
  return jsonPatch.applyPatch(structuredClone(value), structuredClone(patch), true).newDocument;
}
