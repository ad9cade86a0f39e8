import { didYouMean } from "../json/suggest.js";
import { copyObject, deleteKey, getKey, isObject, keysOf, setKey, type Json, type JsonObject } from "../json/value.js";
import { fieldSchema, holdsNull, isEmpty, typeProblem, type Schema } from "../schema/index.js";
import { align } from "./align.js";
import { PatchError } from "./error.js";

type Trail = (string | number)[];

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const TIME = /^\d{4}-\d\d-\d\dT\d\d?:\d\d:\d\d([.,]\d+)?(Z|[+-]\d\d:\d\d)$/;

/** What Go makes of a null that it cannot leave out: an item of a list, or a value of a map. */
function zeroOf(schema: Schema): Json {
  if (schema.quantity) return "0";
  if (holdsNull(schema)) return null;
  return { object: {}, array: null, string: "", boolean: false, integer: 0, number: 0 }[schema.type ?? "integer"];
}

function formatProblem(value: Json, { type, format, intOrString }: Schema): string | undefined {
  if (typeof value === "string") {
    if (format === "date-time" && !TIME.test(value)) return "expected a time, such as 2006-01-02T15:04:05Z";
    if (format !== "byte") return undefined;
    const text = value.replace(/[\r\n]/g, "");
    return text.length % 4 === 0 && BASE64.test(text) ? undefined : "expected base64";
  }
  if ((type !== "integer" && !intOrString) || (typeof value !== "number" && typeof value !== "bigint"))
    return undefined;
  const bits = format === "int32" || intOrString ? 32 : 64;
  return value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1) ? undefined : `the integer does not fit ${bits} bits`;
}

function decodeItems(list: Json[], before: Json | undefined, schema: Schema | undefined, path: Trail): Json[] {
  const earlier = Array.isArray(before) ? before : [];
  // Items shift and move, and may still hold fields that only a newer Kubernetes knows.
  const known = new Set(earlier);
  const origins = new Map(align(earlier, list).map(([from, to]) => [to, earlier[from]]));
  const items = list.map((item, index) => {
    if (known.has(item)) return item;
    path.push(index);
    const decoded = decode(item, origins.get(index), schema, path);
    path.pop();
    return decoded;
  });
  return items.every((item, index) => item === list[index]) ? list : items;
}

function decodeFields(object: JsonObject, before: Json | undefined, schema: Schema, path: Trail): JsonObject {
  let result = object;
  for (const key of keysOf(object)) {
    const value = object[key]!;
    const old = isObject(before) ? getKey(before, key) : undefined;
    if (value === old) continue;
    path.push(key);
    const field = fieldSchema(schema, key);
    if (field === undefined && !schema.preserveUnknownFields) {
      throw new PatchError(`unknown field '${key}'${didYouMean(key, schema.properties?.keys() ?? [])}`, [...path]);
    }
    const declared = schema.properties?.has(key) === true;
    let decoded = declared && value === null ? undefined : decode(value, old, field, path);
    if (declared && field?.omitEmpty && isEmpty(decoded)) decoded = undefined;
    path.pop();
    if (decoded === value) continue;
    if (result === object) result = copyObject(object);
    if (decoded === undefined) deleteKey(result, key);
    else setKey(result, key, decoded);
  }
  return result;
}

function decode(value: Json, before: Json | undefined, schema: Schema | undefined, path: Trail): Json {
  if (value === before || schema === undefined) return value;
  if (value === null) return zeroOf(schema);
  const problem = typeProblem(schema, value) ?? formatProblem(value, schema);
  if (problem !== undefined) throw new PatchError(problem, [...path]);
  if (Array.isArray(value)) return decodeItems(value, before, schema.items, path);
  return isObject(value) ? decodeFields(value, before, schema, path) : value;
}

/**
 * What the API server reads from a patched object; an error's path leads into that object. A built-in kind is decoded
 * strictly, and loses its nulls and the empty values that Go omits. A custom resource only has to keep a kind: it is
 * pruned and validated after admission. What is shared with `before` is taken as it is.
 */
export function decodeAs(value: Json, before: Json, schema: Schema): Json {
  if (value === before) return value;
  if (!isObject(value)) throw new PatchError("the result must be an object", []);
  if (schema.name !== undefined) return decode(value, before, schema, []);
  const lostKind = isObject(before) && value.kind !== before.kind && (typeof value.kind !== "string" || !value.kind);
  if (lostKind) throw new PatchError("the result must have a kind", ["kind"]);
  return value;
}
