import { getKey, isObject, keysOf, MAX_DEPTH, type Json, type JsonObject } from "../json/value.js";
import { asResource } from "./builtin.js";
import type { OpenApiSchema, Schema } from "./types.js";

/** Gives a keyword's value in its runtime form, or nothing if it makes no sense. */
type Reader = (value: Json, depth: number) => unknown;

const ANYTHING: Schema = { preserveUnknownFields: true };

const text: Reader = (value) => (typeof value === "string" ? value : undefined);
const flag: Reader = (value) => (value === true ? true : undefined);
const number: Reader = (value) => (typeof value === "number" || typeof value === "bigint" ? value : undefined);
const count: Reader = (value) => (typeof value === "number" && value >= 0 ? value : undefined);
const child: Reader = (value, depth) => (isObject(value) ? compile(value, depth + 1) : undefined);
const rule: Reader = (value) => (isObject(value) && typeof value.rule === "string" ? value : undefined);

const fields: Reader = (value, depth) =>
  isObject(value) ? new Map(keysOf(value).map((key) => [key, child(value[key]!, depth) ?? ANYTHING])) : undefined;

function choice(...words: Json[]): Reader {
  return (value) => (words.includes(value) ? value : undefined);
}

function listOf(read: Reader): Reader {
  return (value, depth) => {
    const items = Array.isArray(value) ? value.map((item) => read(item, depth)).filter((x) => x !== undefined) : [];
    return items.length > 0 ? items : undefined;
  };
}

/** Each keyword's reader, and its name in OpenAPI where that differs. */
const KEYWORDS = Object.entries<readonly [Reader, (keyof OpenApiSchema)?]>({
  type: [choice("object", "array", "string", "integer", "number", "boolean")],
  format: [text],
  nullable: [flag],
  default: [(value): unknown => value ?? undefined],
  enum: [listOf((value) => value)],
  required: [listOf(text)],
  properties: [fields],
  additionalProperties: [(value, depth): unknown => (value === true ? ANYTHING : child(value, depth))],
  items: [child],
  minimum: [number],
  maximum: [number],
  exclusiveMinimum: [flag],
  exclusiveMaximum: [flag],
  multipleOf: [number],
  minLength: [count],
  maxLength: [count],
  pattern: [text],
  minItems: [count],
  maxItems: [count],
  minProperties: [count],
  maxProperties: [count],
  allOf: [listOf(child)],
  anyOf: [listOf(child)],
  oneOf: [listOf(child)],
  not: [child],
  listType: [choice("atomic", "set", "map"), "x-kubernetes-list-type"],
  listKeys: [listOf(text), "x-kubernetes-list-map-keys"],
  mapType: [choice("atomic", "granular"), "x-kubernetes-map-type"],
  intOrString: [flag, "x-kubernetes-int-or-string"],
  preserveUnknownFields: [flag, "x-kubernetes-preserve-unknown-fields"],
  embeddedResource: [flag, "x-kubernetes-embedded-resource"],
  rules: [listOf(rule), "x-kubernetes-validations"],
} satisfies Partial<Record<keyof Schema, readonly [Reader, (keyof OpenApiSchema)?]>>);

function compile(source: JsonObject, depth: number): Schema {
  if (depth > MAX_DEPTH) return ANYTHING;
  const schema: Record<string, unknown> = {};
  for (const [name, [read, keyword = name]] of KEYWORDS) {
    const written = getKey(source, keyword);
    const value = written === undefined ? undefined : read(written, depth);
    if (value !== undefined) schema[name] = value;
  }
  if (schema.listType !== "map") delete schema.listKeys;
  else if (schema.listKeys === undefined) delete schema.listType;
  return schema.embeddedResource === true ? asResource(schema) : schema;
}

/** Users write schemas, so a keyword that makes no sense is ignored. */
export function compileSchema(openApi: OpenApiSchema | Json | undefined): Schema {
  return isObject(openApi) ? compile(openApi, 0) : ANYTHING;
}
