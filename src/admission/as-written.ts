import { copyObject, deleteKey, getKey, isObject, jsonEquals, keysOf, setKey, type Json } from "../json/index.js";

/**
 * `result` without what only the request added to the manifest, such as its namespace. `requested` is the request's
 * object; it differs from the manifest only in maps.
 */
export function asWritten(manifest: Json, requested: Json, result: Json): Json {
  return restore(manifest, requested, result)!;
}

function restore(written: Json | undefined, requested: Json | undefined, result: Json | undefined): Json | undefined {
  if (written === requested) return result;
  if (jsonEquals(requested, result)) return written;
  if (!isObject(requested) || !isObject(result)) return result;
  const restored = copyObject(result);
  for (const key of keysOf(requested)) {
    const value = restore(isObject(written) ? getKey(written, key) : undefined, requested[key], getKey(result, key));
    if (value === undefined) deleteKey(restored, key);
    else setKey(restored, key, value);
  }
  return restored;
}
