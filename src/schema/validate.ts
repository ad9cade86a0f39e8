import type { Diagnostic } from "../json/diagnostic.js";
import { didYouMean } from "../json/suggest.js";
import { isObject, keysOf, setKey, type Json, type JsonObject, type Path } from "../json/value.js";
import { constraintProblems, typeProblem, type Problem } from "./constraints.js";
import { isUnchanged, oldField, oldItems } from "./correlation.js";
import { fingerprint, isEmpty, itemKey } from "./identity.js";
import { fieldSchema, holdsNull, type Schema } from "./types.js";

interface Fault extends Problem {
  readonly path: Path;
  readonly kind?: "unknown field" | "repeated item";
}

type Placed = Diagnostic & { readonly path: Path };

interface Walk {
  readonly found: Fault[];
  /** False under `allOf` and its like, which name only the fields that they restrict. */
  readonly closed: boolean;
}

/** The API server drops the nulls that a schema does not allow and fills in defaults before it validates. */
export function withDefaults(schema: Schema | undefined, value: Json): Json {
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

function checkObject(walk: Walk, schema: Schema, object: JsonObject, path: Path, old: Json | undefined): void {
  const required = [...(schema.required ?? []), ...(schema.embeddedResource ? ["apiVersion", "kind"] : [])];
  for (const key of new Set(required)) {
    if (!Object.hasOwn(object, key))
      walk.found.push({ path, message: `missing required field '${key}'`, blocking: true });
  }
  const closed = walk.closed && !schema.preserveUnknownFields && (schema.type ?? schema.properties) !== undefined;
  for (const key of keysOf(object)) {
    const field = fieldSchema(schema, key);
    if (field !== undefined) check(walk, field, object[key]!, [...path, key], oldField(old, key));
    else if (closed) {
      const message = `unknown field '${key}'${didYouMean(key, schema.properties?.keys() ?? [])}`;
      walk.found.push({ message, path: [...path, key], kind: "unknown field" });
    }
  }
}

function checkList(walk: Walk, schema: Schema, list: readonly Json[], path: Path, old: Json | undefined): void {
  const { items, listKeys, listType } = schema;
  const find = oldItems(schema, old);
  const seen = new Map<string, number>();
  for (const [index, item] of list.entries()) {
    if (items !== undefined) check(walk, items, item, [...path, index], find(item));
    const keyed = listKeys !== undefined && isObject(item);
    if (!keyed && listType !== "set") continue;
    const identity = keyed ? itemKey(item, listKeys, items) : fingerprint(item, items);
    const first = seen.get(identity);
    if (first === undefined) seen.set(identity, index);
    else {
      const message = `repeats ${keyed ? `the ${listKeys.join(" and ")} of ` : ""}item ${first}`;
      walk.found.push({ message, path: [...path, index], kind: "repeated item" });
    }
  }
}

function isBlocking(faults: readonly Fault[]): boolean {
  return faults.some(({ blocking }) => blocking);
}

function checkBranches({ found }: Walk, schema: Schema, value: Json, path: Path): void {
  const problems = (branch: Schema): Fault[] => check({ found: [], closed: false }, branch, value, path);
  const fits = (faults: readonly Fault[]): boolean => faults.length === 0;
  for (const problem of schema.allOf?.flatMap(problems) ?? []) found.push(problem);
  const some = schema.anyOf?.map(problems);
  if (some?.some(fits) === false) {
    found.push({ path, message: "must match at least one of the schemas in anyOf", blocking: some.every(isBlocking) });
  }
  const one = schema.oneOf?.map(problems);
  const matched = one?.filter(fits).length;
  if (one !== undefined && matched !== 1) {
    const message = `must match exactly one of the schemas in oneOf, but matches ${matched}`;
    found.push({ path, message, blocking: one.every(isBlocking) });
  }
  if (schema.not && fits(problems(schema.not))) found.push({ path, message: "must not match the schema in not" });
}

function check(walk: Walk, schema: Schema, value: Json, path: Path, old?: Json): Fault[] {
  const { found } = walk;
  if (value === null && holdsNull(schema) && schema.enum === undefined) return found;
  const start = found.length;
  const wrongType = value === null && schema.nullable ? undefined : typeProblem(schema, value);
  if (wrongType !== undefined) found.push({ path, message: wrongType, blocking: true });
  else {
    for (const problem of constraintProblems(schema, value)) found.push({ ...problem, path });
    if (Array.isArray(value)) checkList(walk, schema, value, path, old);
    else if (isObject(value)) checkObject(walk, schema, value, path, old);
    checkBranches(walk, schema, value, path);
  }
  // Ratcheting: an update need not mend what it leaves alone.
  if (old !== undefined && found.length > start && isUnchanged(schema, value, old)) {
    for (const fault of found.splice(start)) if (fault.kind !== undefined) found.push(fault);
  }
  return found;
}

function faultsOf(schema: Schema, value: Json, old?: Json): Fault[] {
  return check({ found: [], closed: true }, schema, value, [], old);
}

function toDiagnostic({ message, path, kind }: Fault): Placed {
  return { severity: "error", message, path, ...(kind === "unknown field" && { key: true }) };
}

/** For a value with its defaults. `blocking` says that rules cannot run on it. */
export function structuralFaults(
  schema: Schema,
  value: Json,
  old?: Json,
): { diagnostics: Placed[]; blocking: boolean } {
  const isRepeat = ({ kind }: Fault): boolean => kind === "repeated item";
  let faults = faultsOf(schema, value, old);
  // One repeat in the stored object excuses all in the new one.
  if (old !== undefined && faults.some(isRepeat) && faultsOf(schema, old).some(isRepeat)) {
    faults = faults.filter((fault) => !isRepeat(fault));
  }
  return { diagnostics: faults.map(toDiagnostic), blocking: isBlocking(faults) };
}

/** What kubectl's strict validation refuses, and the API server otherwise drops. */
export function unknownFields(schema: Schema, value: Json): Placed[] {
  return faultsOf(schema, value)
    .filter(({ kind }) => kind === "unknown field")
    .map(toDiagnostic);
}

/** Everything that the API server would refuse in a new custom resource, but for `x-kubernetes-validations`. */
export function validateValue(schema: Schema, value: Json): Diagnostic[] {
  return faultsOf(schema, withDefaults(schema, value)).map(toDiagnostic);
}
