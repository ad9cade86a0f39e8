import type { AdmissionRequest, MatchResources, ResourceRule } from "../api/index.js";
import type { Json, JsonObject } from "../json/index.js";
import type { Lookup } from "./lookup.js";
import { labelsOf } from "./objects.js";
import { compileSelector, type LabelTest } from "./selector.js";

/** One `matchConstraints` or `matchResources`. */
export interface Matcher {
  readonly source: MatchResources;
  /** None means every resource. */
  readonly rules: readonly ResourceRule[];
  readonly exclusions: readonly ResourceRule[];
  readonly namespaceTest: LabelTest | undefined;
  readonly objectTest: LabelTest | undefined;
}

/** The part of a request that says what is done to which resource. */
export type Target = Pick<AdmissionRequest, "resource" | "subResource" | "operation">;

export function compileMatcher(match: MatchResources): Matcher {
  return {
    source: match,
    rules: match.resourceRules ?? [],
    exclusions: match.excludeResourceRules ?? [],
    namespaceTest: compileSelector(match.namespaceSelector),
    objectTest: compileSelector(match.objectSelector),
  };
}

function lists(allowed: readonly string[], value: string): boolean {
  return allowed.includes(value) || allowed.includes("*");
}

function entryCovers(entry: string, resource: string, subResource: string): boolean {
  if (entry === "*" || entry === resource) return subResource === "";
  const slash = entry.indexOf("/");
  return slash >= 0 && lists([entry.slice(0, slash)], resource) && lists([entry.slice(slash + 1)], subResource);
}

export function ruleCovers(rule: ResourceRule, { resource, subResource = "", operation }: Target): boolean {
  if (!lists(rule.operations, operation) || !lists(rule.apiGroups, resource.group)) return false;
  if (!lists(rule.apiVersions, resource.version)) return false;
  for (const entry of rule.resources) if (entryCovers(entry, resource.resource, subResource)) return true;
  return false;
}

/** The API server keeps admission's own configuration from all admission, and questions about users from its policies. */
export function isExempt({ resource: { group, resource } }: Target, native: boolean = false): boolean {
  if (group === "admissionregistration.k8s.io") return true;
  return (
    native && (group === "authentication.k8s.io" || group === "authorization.k8s.io") && resource.endsWith("reviews")
  );
}

/** A request for a Namespace carries that Namespace's own name as its namespace. */
function isForNamespace({ resource }: Target): boolean {
  return resource.group === "" && resource.resource === "namespaces";
}

/** The namespace that the request's object lives in. */
export function namespaceOf(request: AdmissionRequest): string | undefined {
  return request.namespace && !isForNamespace(request) ? request.namespace : undefined;
}

export function ruleMatches(rule: ResourceRule, request: AdmissionRequest): boolean {
  const { scope = "*", resourceNames } = rule;
  if (scope !== "*" && (scope === "Namespaced") !== (namespaceOf(request) !== undefined)) return false;
  return ruleCovers(rule, request) && (!resourceNames?.length || resourceNames.includes(request.name ?? ""));
}

function anyMatches(rules: readonly ResourceRule[], request: AdmissionRequest): boolean {
  for (const rule of rules) if (ruleMatches(rule, request)) return true;
  return false;
}

/** `undefined` for a cluster-wide object, which every namespace selector matches. */
export function namespaceLabels(request: AdmissionRequest, object: Json, lookup: Lookup): JsonObject | undefined {
  const written = request.operation === "CREATE" || request.operation === "UPDATE";
  if (isForNamespace(request) && written && !request.subResource) return labelsOf(object);
  return request.namespace ? labelsOf(lookup.namespace(request.namespace)) : undefined;
}

function selects(test: LabelTest, object: Json | undefined, { operation }: AdmissionRequest): boolean {
  // The options of a CONNECT have no metadata, and so match no selector.
  return object !== null && object !== undefined && operation !== "CONNECT" && test(labelsOf(object));
}

/** Which field rules the request out, if any does. `object` is the request's as earlier templates left it. */
export function mismatch(
  matcher: Matcher,
  request: AdmissionRequest,
  object: Json,
  lookup: Lookup,
): string | undefined {
  const { rules, exclusions, namespaceTest, objectTest } = matcher;
  if (rules.length > 0 && !anyMatches(rules, request)) return "resourceRules";
  if (anyMatches(exclusions, request)) return "excludeResourceRules";
  if (objectTest && !selects(objectTest, object, request) && !selects(objectTest, request.oldObject, request)) {
    return "objectSelector";
  }
  // Last, because only this can fail, and a failure must not touch a request that is ruled out anyway.
  const labels = namespaceTest && namespaceLabels(request, object, lookup);
  return labels && !namespaceTest(labels) ? "namespaceSelector" : undefined;
}
