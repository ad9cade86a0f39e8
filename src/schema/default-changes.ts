import { copyObject, getKey, isObject, keysOf, setKey, type Json, type JsonObject } from "../json/index.js";
import { DEPENDENT_DEFAULTS, UNCERTAIN_DEFAULTS } from "./dependent-defaults.js";
import { isEmpty, itemKey } from "./identity.js";
import { canonicalQuantity } from "./quantity.js";
import { fieldSchema, type Schema } from "./types.js";

function defaultOf(owner: Schema, key: string, field: Schema): Json | undefined {
  if (owner.name === undefined) return field.default;
  if (UNCERTAIN_DEFAULTS.has(`${owner.name}.${key}`) || field.serverDefault === 0) return undefined;
  // In a built-in type an empty default only says how Go starts the field.
  return field.serverDefault ?? (isEmpty(field.default) ? undefined : field.default);
}

function defaultObject(value: JsonObject, before: JsonObject | undefined, schema: Schema): JsonObject {
  const changed = copyObject<Json>(value);
  for (const key of keysOf(value))
    setKey(changed, key, defaultChanges(value[key]!, before && getKey(before, key), fieldSchema(schema, key)));
  const result = DEPENDENT_DEFAULTS.get(schema.name)?.(changed) ?? changed;
  for (const [key, field] of schema.properties ?? []) {
    // What a manifest came without stays so: the API server would have filled it in long before.
    if (Object.hasOwn(result, key) || (before !== undefined && !Object.hasOwn(before, key))) continue;
    const fallback = defaultOf(schema, key, field);
    if (fallback !== undefined) setKey(result, key, defaultChanges(fallback, undefined, field));
  }
  return result;
}

function defaultList(value: Json[], before: readonly Json[], { items, listKeys }: Schema): Json[] {
  const untouched = new Set(before);
  const identify = (item: Json, index: number): string | number =>
    listKeys && isObject(item) ? itemKey(item, listKeys, items) : index;
  const earlier = new Map(before.map((item, index) => [identify(item, index), item]));
  const paired = listKeys !== undefined || value.length === before.length;
  return value.map((item, index) =>
    untouched.has(item) ? item : defaultChanges(item, paired ? earlier.get(identify(item, index)) : undefined, items),
  );
}

/**
 * Fills in defaults where `value` differs from `before`, as the API server does after each mutation of its own
 * policies, so that the next one sees them.
 */
export function defaultChanges(value: Json, before: Json | undefined, schema: Schema | undefined): Json {
  if (value === before || schema === undefined) return value;
  if (Array.isArray(value)) return defaultList(value, Array.isArray(before) ? before : [], schema);
  if (isObject(value)) return defaultObject(value, isObject(before) ? before : undefined, schema);
  return (schema.quantity ? canonicalQuantity(value) : undefined) ?? value;
}
