import { closest, didYouMean, getKey, isObject, keysOf, locateIn, setKey } from "../json/index.js";
import type { Diagnostic, Json, JsonObject, SourceDocument } from "../json/index.js";
import { compileSchema, validateValue, type OpenApiSchema, type Schema } from "../schema/index.js";
import { API_GROUP, API_VERSION, KINDS, TEST_KIND, type CelgraftResource, type KindDefinition } from "./kinds.js";
import { objectMeta } from "./meta.js";
import { checkRules } from "./rules.js";

export interface ReadResult {
  /** Absent if there is an error. Defaults are not filled in. */
  readonly resource?: CelgraftResource;
  /** Their paths start at the root of the document. */
  readonly diagnostics: Diagnostic[];
}

const KIND_NAMES: readonly string[] = KINDS.map(({ kind }) => kind);
const compiled = new Map<KindDefinition, Schema>();

/** Whether a document is meant as one of our resources, even if its apiVersion is misspelt or missing. */
export function isCelgraftDocument(value: Json): boolean {
  if (!isObject(value) || value.kind === TEST_KIND) return false;
  const { apiVersion, kind } = value;
  const ourKind = typeof kind === "string" && KIND_NAMES.includes(kind);
  if (typeof apiVersion !== "string") return ourKind || Object.values(value).includes(API_VERSION);
  const [group = ""] = apiVersion.split("/");
  if (group === API_GROUP) return true;
  const nearGroup = /^celgraft(?:\.\w+)?$/i.test(group) || closest(group, [API_GROUP]) !== undefined;
  if (nearGroup) return ourKind || (typeof kind === "string" && closest(kind, KIND_NAMES) !== undefined);
  // Others have a Template too, but none of them without a group's domain, or with matchConstraints.
  return ourKind && isObject(value.spec) && (!group.includes(".") || "matchConstraints" in value.spec);
}

/** Whether a document is meant as a test, even if its apiVersion or kind is misspelt or missing. */
export function isTestDocument(value: Json): boolean {
  if (!isObject(value)) return false;
  const { apiVersion, kind } = value;
  if (typeof apiVersion !== "string") return kind === TEST_KIND && "cases" in value;
  const [group = ""] = apiVersion.split("/");
  const ourGroup = group === API_GROUP || closest(group, [API_GROUP]) !== undefined;
  return ourGroup && (kind === TEST_KIND || "cases" in value);
}

/** Checks a document against the schema and the rules of its kind. */
export function readResource(document: SourceDocument): ReadResult {
  const { resource, diagnostics } = read(document.value);
  const subject = subjectOf(resource ?? document.value);
  const located = diagnostics.map((diagnostic) => locateIn(document, { ...diagnostic, ...(subject && { subject }) }));
  return located.some(({ severity }) => severity === "error")
    ? { diagnostics: located }
    : { resource, diagnostics: located };
}

function read(value: Json): ReadResult {
  if (!isObject(value)) {
    return { diagnostics: [{ severity: "error", path: [], message: "expected a resource with apiVersion and kind" }] };
  }
  const diagnostics = [...checkWord(value, "apiVersion", [API_VERSION]), ...checkWord(value, "kind", KIND_NAMES)];
  const definition = KINDS.find(({ kind }) => kind === value.kind);
  if (definition === undefined) return { diagnostics };
  const { schema } = definition;
  const whole = {
    ...schema,
    properties: { ...schema.properties, metadata: objectMeta },
    required: ["metadata", "spec"],
  };
  if (!compiled.has(definition)) compiled.set(definition, compileSchema(whole));
  const pruned = withoutNulls(value, whole) as JsonObject;
  // As the API server does. Tools such as kustomize give a namespace to every kind that they do not know.
  if (!definition.namespaced && isObject(pruned.metadata)) delete pruned.metadata.namespace;
  const faults = validateValue(compiled.get(definition)!, pruned);
  if (faults.length > 0) return { diagnostics: [...diagnostics, ...faults] };
  const resource = pruned as unknown as CelgraftResource;
  return { resource, diagnostics: [...diagnostics, ...checkRules(resource)] };
}

function checkWord(object: JsonObject, field: string, allowed: readonly string[]): Diagnostic[] {
  const word = object[field];
  if (typeof word === "string" && allowed.includes(word)) return [];
  const expected = `; expected ${allowed.length > 1 ? "one of " : ""}${allowed.join(", ")}`;
  if (typeof word === "string") {
    const message = `unknown ${field} '${word}'${didYouMean(word, allowed) || expected}`;
    return [{ severity: "error", path: [field], message }];
  }
  const slip = word === undefined ? closest(field, keysOf(object)) : undefined;
  if (slip === undefined) return [{ severity: "error", path: [field], message: `the ${field} is missing${expected}` }];
  return [{ severity: "error", path: [slip], key: true, message: `the ${field} is missing; did you mean '${field}'?` }];
}

/** A copy without the fields that are null but cannot be, which the API server drops too. */
function withoutNulls(value: Json, schema: OpenApiSchema): Json {
  const { items, properties } = schema;
  if (Array.isArray(value) && items) return value.map((item) => withoutNulls(item, items));
  if (!isObject(value) || !properties) return value;
  const copy: JsonObject = {};
  for (const key of keysOf(value)) {
    const field = getKey(properties, key);
    const item = value[key]!;
    if (field === undefined) setKey(copy, key, item);
    else if (item !== null || field.nullable) setKey(copy, key, withoutNulls(item, field));
  }
  return copy;
}

/** Such as `ClusterTemplate limits` or `Template shop/limits`. */
function subjectOf(value: Json | CelgraftResource): string | undefined {
  if (!isObject(value) || typeof value.kind !== "string") return undefined;
  const { name, namespace } = isObject(value.metadata) ? value.metadata : ({} as JsonObject);
  if (typeof name !== "string") return value.kind;
  return `${value.kind} ${typeof namespace === "string" && namespace ? `${namespace}/` : ""}${name}`;
}
