import { getKey, isObject, type Json, type JsonObject } from "../json/value.js";
import { quantityInNanos } from "./quantity.js";
import { fieldSchema, holdsNull, type Schema } from "./types.js";

export function isEmpty(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return isObject(value) ? Object.keys(value).length === 0 : value === "" || value === 0 || value === false;
}

/** What a field holds once the API server has dropped what it drops and filled in its default. */
export function storedValue(value: Json | undefined, schema: Schema | undefined): Json | undefined {
  if (schema === undefined) return value;
  const absent = value === undefined || (value === null ? !holdsNull(schema) : schema.omitEmpty && isEmpty(value));
  if (!absent) return value;
  const filled = schema.serverDefault ?? schema.default;
  return schema.omitEmpty && isEmpty(filled) ? undefined : filled;
}

function objectFingerprint(object: JsonObject, schema: Schema | undefined): string {
  const keys = Object.keys(object);
  for (const [key, field] of schema?.properties ?? []) {
    if ((field.serverDefault ?? field.default) !== undefined && !Object.hasOwn(object, key)) keys.push(key);
  }
  let text = "{";
  for (const key of keys.sort()) {
    const field = fieldSchema(schema, key);
    const value = storedValue(getKey(object, key), field);
    if (value !== undefined) text += `${key.length}:${key}${fingerprint(value, field)},`;
  }
  return `${text}}`;
}

/** A text that two values share exactly when the API server would store them alike. */
export function fingerprint(value: Json, schema?: Schema): string {
  if (Array.isArray(value)) return `[${value.map((item) => fingerprint(item, schema?.items)).join()}]`;
  if (isObject(value)) return objectFingerprint(value, schema);
  const nanos = schema?.quantity ? quantityInNanos(value) : undefined;
  if (nanos !== undefined) return `q${nanos}`;
  return typeof value === "string" ? `"${value.length}:${value}` : `=${String(value)}`;
}

/** What tells an item of a keyed list from the others. A key that is left out counts as its default. */
export function itemKey(item: JsonObject, keys: readonly string[], schema: Schema | undefined): string {
  // The usual key is one name. As it is, it needs no new string, and it cannot be taken for the other form.
  const name = keys.length === 1 ? item[keys[0]!] : undefined;
  if (typeof name === "string" && name >= "!" && !fieldSchema(schema, keys[0]!)?.quantity) return name;
  let text = " ";
  for (const key of keys) {
    const field = fieldSchema(schema, key);
    const value = storedValue(getKey(item, key), field);
    text += value === undefined ? "-" : fingerprint(value, field);
  }
  return text;
}
