import type { AdmissionRequest } from "../api/index.js";
import { copyObject, deleteKey, formatPath, isObject, locateIn, setKey } from "../json/index.js";
import type { Diagnostic, Json, JsonObject, Path, SourceDocument } from "../json/index.js";
import { diff } from "../patch/index.js";
import { Catalog, checkSchema, unknownFields, validateWithRules, withDefaults } from "../schema/index.js";
import type { KindInfo, Schema } from "../schema/index.js";
import { isCrd, type CompiledSet } from "./compile/set.js";
import { metadataOf, textOf } from "./objects.js";
import type { ReviewOptions } from "./review/context.js";
import { dispatch, review } from "./review/dispatch.js";
import type { Verdict } from "./review/verdict.js";

/** The kind of a request that writes a custom resource whose definition is known. */
function customKindOf({ catalog }: CompiledSet, request: AdmissionRequest): KindInfo | undefined {
  const { group, version, resource } = request.resource;
  if (Catalog.builtin.byResource(group, version, resource) || request.operation === "CONNECT") return undefined;
  return request.subResource && request.subResource !== "status"
    ? undefined
    : catalog.byResource(group, version, resource);
}

/** The set with the CustomResourceDefinitions among these documents known too. */
export function withDefinitions(set: CompiledSet, documents: readonly SourceDocument[]): CompiledSet {
  const added = documents.filter(({ value }) => isCrd(value));
  const catalog = set.catalog.withCustomResources(added.map(({ value }) => value).filter(isCrd));
  return { ...set, catalog, definitions: [...set.definitions, ...added] };
}

function schemaFaults({ definitions }: CompiledSet, kind: KindInfo): Diagnostic[] {
  // Of two definitions of one resource, the last counts.
  for (const document of definitions.toReversed()) {
    const { group, names, versions } = ((document.value as JsonObject).spec as JsonObject | undefined) ?? {};
    if (group !== kind.group || !isObject(names) || names.plural !== kind.resource || !Array.isArray(versions))
      continue;
    const index = versions.findIndex((version) => isObject(version) && version.name === kind.version);
    if (index < 0) continue;
    const { schema } = versions[index] as JsonObject;
    const path = ["spec", "versions", index, "schema", "openAPIV3Schema"];
    const subject = `CustomResourceDefinition ${textOf(metadataOf(document.value).name)}`;
    const faults = checkSchema(isObject(schema) ? schema.openAPIV3Schema : undefined, kind.schema, path);
    return faults.map((fault) => locateIn(document, { ...fault, subject }));
  }
  return [];
}

/** What is wrong with the schemas of the custom resources in these requests. */
export function definitionFaults(set: CompiledSet, requests: readonly AdmissionRequest[]): Diagnostic[] {
  const kinds = new Set(requests.flatMap((request) => customKindOf(set, request) ?? []));
  return [...kinds].flatMap((kind) => schemaFaults(set, kind));
}

function without(value: Json, [step, ...rest]: Path): Json {
  if (Array.isArray(value)) return value.with(step as number, without(value[step as number]!, rest));
  const copy = copyObject(value as JsonObject);
  if (rest.length === 0) deleteKey(copy, step as string);
  else setKey(copy, step as string, without(copy[step as string]!, rest));
  return copy;
}

/** The object as the API server decodes it: with its defaults, and without the fields that its schema lacks. */
function decode(schema: Schema, source: Json): { object: JsonObject | null; unknown: Diagnostic[] } {
  if (source === null) return { object: null, unknown: [] };
  const filled = withDefaults(schema, source);
  const unknown = unknownFields(schema, filled);
  return { object: unknown.reduce((object, { path }) => without(object, path), filled) as JsonObject, unknown };
}

function withStatusOf(object: Json, donor: Json): JsonObject {
  const rest = without(object, ["status"]) as JsonObject;
  return isObject(donor) && donor.status !== undefined ? { ...rest, status: donor.status } : rest;
}

/** Where `status` is a subresource, a write changes either the status or the rest. */
function toBeStored(
  kind: KindInfo,
  { subResource, oldObject = null }: AdmissionRequest,
  object: JsonObject,
): JsonObject {
  if (!kind.subresources.has("status")) return object;
  return subResource && oldObject !== null ? withStatusOf(oldObject, object) : withStatusOf(object, oldObject);
}

function describe({ path = [], message }: Diagnostic): string {
  return path.length === 0 ? message : `${formatPath(path)}: ${message}`;
}

function invalid({ kind, name = "" }: AdmissionRequest, faults: readonly Diagnostic[]): string {
  return `${kind.kind} "${name}" is invalid: ${faults.map(describe).join("; ")}`;
}

function reviewCustom(
  set: CompiledSet,
  given: AdmissionRequest,
  kind: KindInfo,
  manifest: Json,
  options: ReviewOptions,
): Verdict {
  const { schema } = kind;
  const original = given.object ?? null;
  const unchanged = { warnings: [], auditAnnotations: {}, patch: [], object: original };
  const { object: decoded, unknown } = decode(schema, original);
  if (unknown.length > 0) {
    return { ...unchanged, allowed: false, message: invalid(given, unknown), code: 400, reason: "BadRequest" };
  }
  const request = { ...given, object: decoded, oldObject: decode(schema, given.oldObject ?? null).object };
  if (decoded === null) return review(set, request, options);

  const mutated = dispatch(set, request, ["mutate"], options) as Verdict;
  if (!mutated.allowed) return { ...mutated, object: original };
  const { object, unknown: dropped } = decode(schema, mutated.object);
  const stored = toBeStored(kind, request, object!);
  const found = validateWithRules(schema, stored, request.oldObject ?? undefined);
  const faults = found.filter(({ severity }) => severity === "error");
  const warnings = [
    ...mutated.warnings,
    ...dropped.map((field) => `a template's change was dropped: ${describe(field)}`),
    ...found.filter(({ severity }) => severity === "warning").map(describe),
  ];
  if (faults.length > 0) {
    const denial = { allowed: false, message: invalid(given, faults), code: 422, reason: "Invalid" };
    return { ...unchanged, ...denial, warnings, auditAnnotations: mutated.auditAnnotations };
  }
  const validated = dispatch(set, { ...request, object: stored }, ["validate"], options) as Verdict;
  return {
    ...validated,
    warnings: [...warnings, ...validated.warnings],
    auditAnnotations: { ...mutated.auditAnnotations, ...validated.auditAnnotations },
    ...(validated.allowed ? { object, patch: diff(manifest, object) } : { object: original }),
  };
}

/**
 * Like `review`, and for a custom resource it also does the API server's part: defaults, schema and rules. Its patch
 * then starts from `manifest`, which the request was made of.
 */
export function reviewManifest(
  set: CompiledSet,
  request: AdmissionRequest,
  manifest: Json,
  options: ReviewOptions = {},
): Verdict {
  const kind = customKindOf(set, request);
  return kind === undefined ? review(set, request, options) : reviewCustom(set, request, kind, manifest, options);
}
