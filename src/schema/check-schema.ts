import { didYouMean, isObject, keysOf, type Diagnostic, type Json, type JsonObject, type Path } from "../json/index.js";
import { rulesOf } from "./compile-rules.js";
import { compileSchema } from "./compile.js";
import { patternProblem } from "./constraints.js";
import { validateWithRules } from "./run-rules.js";
import type { OpenApiSchema, Schema } from "./types.js";
import { validateValue, withDefaults } from "./validate.js";

const RULES = "x-kubernetes-validations";
const BRANCHES = ["allOf", "anyOf", "oneOf"];

function each(names: string, schema: OpenApiSchema): Record<string, OpenApiSchema> {
  return Object.fromEntries(names.split(" ").map((name) => [name, schema]));
}

const TEXT: OpenApiSchema = { type: "string" };
const OBJECT: OpenApiSchema = { type: "object", "x-kubernetes-preserve-unknown-fields": true };

/** The keywords of one level of a schema. */
const KEYWORDS = compileSchema({
  type: "object",
  properties: {
    type: { type: "string", enum: ["object", "array", "string", "integer", "number", "boolean"] },
    ...each("format title description pattern $schema", TEXT),
    ...each("default example additionalProperties", { "x-kubernetes-preserve-unknown-fields": true }),
    ...each("nullable exclusiveMinimum exclusiveMaximum x-kubernetes-int-or-string", { type: "boolean" }),
    ...each("x-kubernetes-preserve-unknown-fields x-kubernetes-embedded-resource", { type: "boolean" }),
    ...each("minimum maximum multipleOf", { type: "number" }),
    ...each("minLength maxLength minItems maxItems minProperties maxProperties", { type: "integer", minimum: 0 }),
    ...each("required x-kubernetes-list-map-keys", { type: "array", items: TEXT }),
    ...each("items not externalDocs", OBJECT),
    ...each(BRANCHES.join(" "), { type: "array", items: OBJECT }),
    enum: { type: "array" },
    uniqueItems: { type: "boolean" },
    properties: { type: "object", additionalProperties: OBJECT },
    "x-kubernetes-list-type": { type: "string", enum: ["atomic", "set", "map"] },
    "x-kubernetes-map-type": { type: "string", enum: ["atomic", "granular"] },
    [RULES]: {
      type: "array",
      items: {
        type: "object",
        required: ["rule"],
        properties: {
          ...each("rule message messageExpression reason fieldPath", TEXT),
          optionalOldSelf: { type: "boolean" },
        },
      },
    },
  },
});

function error(path: Path, message: string): Diagnostic {
  return { severity: "error", path, message };
}

function under(path: Path, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return diagnostics.map((diagnostic) => ({ ...diagnostic, path: [...path, ...(diagnostic.path ?? [])] }));
}

/** Keywords that are well formed, but cannot mean what they say. */
function* conflicts(source: JsonObject, path: Path, inBranch: boolean): Generator<Diagnostic> {
  const { additionalProperties = null, uniqueItems, pattern } = source;
  const keyed = source["x-kubernetes-list-type"] === "map";
  if (additionalProperties !== null && typeof additionalProperties !== "boolean" && !isObject(additionalProperties)) {
    yield error([...path, "additionalProperties"], "expected a schema or a boolean");
  }
  if (uniqueItems === true) yield error([...path, "uniqueItems"], "write x-kubernetes-list-type: set instead");
  if (keyed !== Array.isArray(source["x-kubernetes-list-map-keys"])) {
    yield error(path, "x-kubernetes-list-type: map and x-kubernetes-list-map-keys go together");
  }
  if (inBranch && source[RULES]) yield error([...path, RULES], "rules cannot stand under allOf, anyOf, oneOf or not");
  const problem = typeof pattern === "string" ? patternProblem(pattern) : undefined;
  if (problem !== undefined) yield error([...path, "pattern"], problem);
}

function* keywordFaults(source: Json | undefined, path: Path, inBranch: boolean): Generator<Diagnostic> {
  if (!isObject(source)) return;
  yield* under(path, validateValue(KEYWORDS, source));
  yield* conflicts(source, path, inBranch);
  const properties = isObject(source.properties) ? source.properties : {};
  for (const key of keysOf(properties)) yield* keywordFaults(properties[key], [...path, "properties", key], inBranch);
  for (const key of ["items", "additionalProperties", "not"]) {
    yield* keywordFaults(source[key], [...path, key], inBranch || key === "not");
  }
  for (const key of BRANCHES) {
    const branches = Array.isArray(source[key]) ? source[key] : [];
    for (const [index, branch] of branches.entries()) yield* keywordFaults(branch, [...path, key, index], true);
  }
}

/** `traceable` is false below a list without keys, whose items have no old value. */
function* meaningFaults(schema: Schema | undefined, path: Path, traceable: boolean): Generator<Diagnostic> {
  if (schema === undefined) return;
  const { rules, diagnostics } = rulesOf(schema);
  yield* under([...path, RULES], diagnostics);
  for (const { source } of traceable ? [] : rules.filter(({ usesOldSelf }) => usesOldSelf)) {
    const place = [...path, RULES, schema.rules!.indexOf(source), "rule"];
    yield error(place, "oldSelf cannot be used inside a list, unless it has x-kubernetes-list-type: map");
  }
  const known = schema.items?.properties;
  for (const key of schema.listKeys?.filter((name) => !known?.has(name)) ?? []) {
    const advice = didYouMean(key, known?.keys() ?? []);
    yield error([...path, "x-kubernetes-list-map-keys"], `the items have no field '${key}'${advice}`);
  }
  if (schema.default !== undefined && schema.name === undefined) {
    yield* under([...path, "default"], validateWithRules(schema, withDefaults(schema, schema.default)));
  }
  for (const [key, field] of schema.properties ?? []) {
    // The user wrote no more of the metadata than this.
    if (schema.name !== undefined && key !== "name" && key !== "generateName") continue;
    yield* meaningFaults(field, [...path, "properties", key], traceable);
  }
  yield* meaningFaults(schema.additionalProperties, [...path, "additionalProperties"], traceable);
  yield* meaningFaults(schema.items, [...path, "items"], traceable && schema.listKeys !== undefined);
}

/** What is wrong with a schema that a user wrote at `path`. It compiles the rules of `schema`, its compiled form. */
export function checkSchema(source: Json | undefined, schema: Schema, path: Path = []): Diagnostic[] {
  const faults = [...keywordFaults(source, path, false)];
  return faults.length > 0 ? faults : [...meaningFaults(schema, path, true)];
}
