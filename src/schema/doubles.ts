import { double, type Value } from "../cel/index.js";
import { copyObject, isObject, keysOf, setKey, type Json } from "../json/index.js";
import { fieldSchema, type Schema } from "./types.js";

const known = new WeakMap<Schema, boolean>();

function hasNumbers(root: Schema): boolean {
  let found = known.get(root);
  if (found !== undefined) return found;
  const reached = new Set([root]);
  for (const { items, additionalProperties, properties } of reached) {
    for (const part of [items, additionalProperties, ...(properties?.values() ?? [])]) if (part) reached.add(part);
  }
  found = [...reached].some(({ type }) => type === "number");
  known.set(root, found);
  return found;
}

/** The value as expressions see it: where the schema says `type: number`, a whole number is a `double`. */
export function withDoubles(value: Json, schema: Schema | undefined): Value {
  if (schema === undefined || !hasNumbers(schema)) return value;
  if (typeof value === "number" || typeof value === "bigint") {
    return schema.type === "number" ? double(Number(value)) : value;
  }
  if (Array.isArray(value)) return value.map((item) => withDoubles(item, schema.items));
  if (!isObject(value)) return value;
  const copy = copyObject<Value>(value);
  for (const key of keysOf(value)) setKey(copy, key, withDoubles(value[key]!, fieldSchema(schema, key)));
  return copy;
}
