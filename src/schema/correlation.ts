import { getKey, isObject, jsonEquals, keysOf, type Json, type JsonObject } from "../json/value.js";
import { itemKey } from "./identity.js";
import { fieldSchema, type Schema } from "./types.js";

export function oldField(old: Json | undefined, key: string): Json | undefined {
  return isObject(old) ? getKey(old, key) : undefined;
}

/** Finds what an item was before an update. Only the items of a keyed list can be traced. */
export function oldItems({ listKeys, items }: Schema, old: Json | undefined): (item: Json) => Json | undefined {
  if (listKeys === undefined || !Array.isArray(old)) return () => undefined;
  const keyOf = (item: JsonObject): string => itemKey(item, listKeys, items);
  // Of two items with one key, the first counts.
  const byKey = new Map(
    old
      .filter(isObject)
      .toReversed()
      .map((item) => [keyOf(item), item]),
  );
  return (item) => (isObject(item) ? byKey.get(keyOf(item)) : undefined);
}

/** Whether an update leaves a value as it was. The order of a keyed list does not count. */
export function isUnchanged(schema: Schema | undefined, value: Json, old: Json | undefined): boolean {
  if (isObject(value) && isObject(old)) {
    const keys = keysOf(value);
    const kept = (key: string): boolean => isUnchanged(fieldSchema(schema, key), value[key]!, getKey(old, key));
    return keys.length === keysOf(old).length && keys.every(kept);
  }
  if (schema?.listKeys === undefined || !Array.isArray(value) || !Array.isArray(old)) return jsonEquals(value, old);
  const find = oldItems(schema, old);
  return value.length === old.length && value.every((item) => isUnchanged(schema.items, item, find(item)));
}
