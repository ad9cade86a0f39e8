import { didYouMean } from "../json/suggest.js";
import { getKey, isObject, keysOf, type Json, type JsonObject, type Path } from "../json/value.js";
import { fieldSchema, fingerprint, typeProblem, type Schema } from "../schema/index.js";
import { PatchError } from "./error.js";

interface Scope {
  readonly path: (string | number)[];
  /** Under a schema that preserves unknown fields, those nested in it do too. */
  readonly open: boolean;
  /** Kubernetes looks for atomic values in declared fields only, not in the values of a map. */
  readonly declared: boolean;
}

const UNTYPED: Schema = {};

export function isAtomic(value: Json[] | JsonObject, schema: Schema | undefined): boolean {
  return Array.isArray(value) ? (schema?.listType ?? "atomic") === "atomic" : schema?.mapType === "atomic";
}

/** What identifies an item of a set or a keyed list. `whose` names the list's owner in an error. */
export function identityOf(item: Json, list: Schema, path: Path, whose: "this" | "the object's"): string {
  const fail = (problem: string): never => {
    throw new PatchError(`an item of ${whose} list ${problem}`, [...path]);
  };
  const keys = list.listKeys;
  if (keys === undefined)
    return typeof item === "object" ? fail("is not a string, number or boolean") : fingerprint(item);
  if (!isObject(item)) return fail("is not an object");
  const values = keys.map((key) => (Object.hasOwn(item, key) ? item[key] : fieldSchema(list.items, key)?.default));
  if (values.every((value) => value === undefined)) fail(`lacks '${keys.join("' and '")}', by which it is merged`);
  return values.map((value) => (value === undefined ? "-" : fingerprint(value))).join();
}

/** The merge knows fewer types than the schema: all numbers are one, and a field with several types takes any. */
function kindProblem(value: Json, schema: Schema): string | undefined {
  if (schema.type === undefined) return undefined;
  return schema.type === "integer" && typeof value === "number" ? undefined : typeProblem(schema, value);
}

function checkItems(list: readonly Json[], schema: Schema, scope: Scope): void {
  const seen = new Set<string>();
  const atomic = isAtomic([], schema);
  list.forEach((item, index) => {
    scope.path.push(index);
    if (!atomic && seen.size === seen.add(identityOf(item, schema, scope.path, "this")).size) {
      throw new PatchError("this item has the same key as an earlier one", [...scope.path]);
    }
    check(item, schema.items ?? UNTYPED, scope);
    scope.path.pop();
  });
}

function checkFields(object: JsonObject, schema: Schema, scope: Scope): void {
  const names = schema.properties;
  for (const key of keysOf(object)) {
    scope.path.push(key);
    const field = fieldSchema(schema, key);
    if (field === undefined && !scope.open && names?.size) {
      throw new PatchError(`unknown field '${key}'${didYouMean(key, names.keys())}`, [...scope.path]);
    }
    check(getKey(object, key)!, field ?? UNTYPED, names?.has(key) ? scope : { ...scope, declared: false });
    scope.path.pop();
  }
}

function check(value: Json, schema: Schema, outer: Scope): void {
  if (value === null)
    throw new PatchError("an applyConfiguration cannot hold null; remove with a jsonPatch", [...outer.path]);
  const problem = kindProblem(value, schema);
  if (problem !== undefined) throw new PatchError(problem, [...outer.path]);
  if (typeof value !== "object") return;
  if (outer.declared && isAtomic(value, schema)) {
    const noun = Array.isArray(value) ? "list" : "object";
    throw new PatchError(`an applyConfiguration may not mutate an atomic ${noun}; use a jsonPatch`, [...outer.path]);
  }
  const open = schema.preserveUnknownFields === true || (outer.open && schema.name === undefined);
  const scope = open === outer.open ? outer : { ...outer, open };
  if (Array.isArray(value)) checkItems(value, schema, scope);
  else checkFields(value, schema, scope);
}

/** Throws for the first thing that Kubernetes refuses in an apply configuration. */
export function checkConfiguration(configuration: JsonObject, schema: Schema): void {
  check(configuration, schema, { path: [], open: false, declared: true });
}
