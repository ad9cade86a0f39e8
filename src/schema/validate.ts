import type { Diagnostic } from "../json/diagnostic.js";
import { didYouMean } from "../json/suggest.js";
import { isObject, keysOf, setKey, type Json, type JsonObject, type Path } from "../json/value.js";
import { constraintProblems, typeProblem } from "./constraints.js";
import { fingerprint, isEmpty, itemKey } from "./identity.js";
import { fieldSchema, holdsNull, type Schema } from "./types.js";

interface Walk {
  readonly found: Diagnostic[];
  /** False under `allOf` and its like, which name only the fields that they restrict. */
  readonly closed: boolean;
}

function report(walk: Walk, path: Path, message: string): void {
  walk.found.push({ severity: "error", message, path });
}

/** The API server drops the nulls that a schema does not allow and fills in defaults before it validates. */
function withDefaults(schema: Schema | undefined, value: Json): Json {
  if (schema === undefined) return value;
  if (value === null)
    return holdsNull(schema) || schema.default === undefined ? null : withDefaults(schema, schema.default);
  if (Array.isArray(value)) return value.map((item) => withDefaults(schema.items, item));
  if (!isObject(value)) return value;
  const result: JsonObject = {};
  for (const key of keysOf(value)) {
    const field = fieldSchema(schema, key);
    const item = withDefaults(field, value[key]!);
    if (item !== null || holdsNull(field)) setKey(result, key, item);
  }
  for (const [key, field] of schema.properties ?? []) {
    // In a built-in type an empty default only says how Go starts the field.
    if (field.default === undefined || (schema.name !== undefined && isEmpty(field.default))) continue;
    if (!Object.hasOwn(result, key)) setKey(result, key, withDefaults(field, field.default));
  }
  return result;
}

function checkObject(walk: Walk, schema: Schema, object: JsonObject, path: Path): void {
  const required = [...(schema.required ?? []), ...(schema.embeddedResource ? ["apiVersion", "kind"] : [])];
  for (const key of new Set(required)) {
    if (!Object.hasOwn(object, key)) report(walk, path, `missing required field '${key}'`);
  }
  const closed = walk.closed && !schema.preserveUnknownFields && (schema.type ?? schema.properties) !== undefined;
  for (const key of keysOf(object)) {
    const field = fieldSchema(schema, key);
    if (field !== undefined) check(walk, field, object[key]!, [...path, key]);
    else if (closed) {
      const message = `unknown field '${key}'${didYouMean(key, schema.properties?.keys() ?? [])}`;
      walk.found.push({ severity: "error", message, path: [...path, key], key: true });
    }
  }
}

function checkList(walk: Walk, schema: Schema, list: readonly Json[], path: Path): void {
  const { items, listKeys, listType } = schema;
  const seen = new Map<string, number>();
  for (const [index, item] of list.entries()) {
    if (items !== undefined) check(walk, items, item, [...path, index]);
    const keyed = listKeys !== undefined && isObject(item);
    if (!keyed && listType !== "set") continue;
    const identity = keyed ? itemKey(item, listKeys, items) : fingerprint(item, items);
    const first = seen.get(identity);
    if (first === undefined) seen.set(identity, index);
    else report(walk, [...path, index], `repeats ${keyed ? `the ${listKeys.join(" and ")} of ` : ""}item ${first}`);
  }
}

function checkBranches(walk: Walk, schema: Schema, value: Json, path: Path): void {
  const problems = (branch: Schema): Diagnostic[] => check({ found: [], closed: false }, branch, value, path);
  const fits = (branch: Schema): boolean => problems(branch).length === 0;
  for (const problem of schema.allOf?.flatMap(problems) ?? []) walk.found.push(problem);
  if (schema.anyOf?.some(fits) === false) report(walk, path, "must match at least one of the schemas in anyOf");
  const matched = schema.oneOf?.filter(fits).length ?? 1;
  if (matched !== 1) report(walk, path, `must match exactly one of the schemas in oneOf, but matches ${matched}`);
  if (schema.not !== undefined && fits(schema.not)) report(walk, path, "must not match the schema in not");
}

function check(walk: Walk, schema: Schema, value: Json, path: Path): Diagnostic[] {
  if (value === null && holdsNull(schema) && schema.enum === undefined) return walk.found;
  const wrongType = value === null && schema.nullable ? undefined : typeProblem(schema, value);
  if (wrongType !== undefined) {
    report(walk, path, wrongType);
    return walk.found;
  }
  for (const problem of constraintProblems(schema, value)) report(walk, path, problem);
  if (Array.isArray(value)) checkList(walk, schema, value, path);
  else if (isObject(value)) checkObject(walk, schema, value, path);
  checkBranches(walk, schema, value, path);
  return walk.found;
}

/** Everything that the API server would refuse in a custom resource, but for `x-kubernetes-validations`. */
export function validateValue(schema: Schema, value: Json): Diagnostic[] {
  return check({ found: [], closed: true }, schema, withDefaults(schema, value), []);
}
