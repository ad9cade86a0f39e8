import { DiagnosticError, isObject, type Json, type JsonObject, type Path } from "../json/index.js";
import { OPERATIONS } from "./match.js";

const REVIEW_VERSIONS = ["admission.k8s.io/v1", "admission.k8s.io/v1beta1"] as const;

// These are aliases and not interfaces, because only an alias can be used as a `JsonObject`.
export type Operation = (typeof OPERATIONS)[number];
export type GroupVersionKind = { group: string; version: string; kind: string };
export type GroupVersionResource = { group: string; version: string; resource: string };
export type UserInfo = { username?: string; uid?: string; groups?: string[]; extra?: Record<string, string[] | null> };

export type AdmissionRequest = {
  uid: string;
  kind: GroupVersionKind;
  resource: GroupVersionResource;
  subResource?: string;
  /** What the client asked for, before the API server converted it for `matchPolicy: Equivalent`. */
  requestKind?: GroupVersionKind;
  requestResource?: GroupVersionResource;
  requestSubResource?: string;
  name?: string;
  namespace?: string;
  operation: Operation;
  userInfo: UserInfo;
  object?: JsonObject | null;
  oldObject?: JsonObject | null;
  options?: JsonObject | null;
  dryRun?: boolean;
};

export type AdmissionResponse = {
  uid: string;
  allowed: boolean;
  status?: { code?: number; message?: string; reason?: string; status?: "Success" | "Failure" };
  /** A JSON patch, in base64. */
  patch?: string;
  patchType?: "JSONPatch";
  warnings?: string[];
  auditAnnotations?: Record<string, string>;
};

/** A review as the API server sends it. The reply has the same `apiVersion` and `kind`, and a `response`. */
export type AdmissionReview = {
  apiVersion: (typeof REVIEW_VERSIONS)[number];
  kind: "AdmissionReview";
  request: AdmissionRequest;
};

const OPTIONAL_STRINGS = ["name", "namespace", "subResource", "requestSubResource"];

/** Checks every field that admission relies on, and ignores others. Errors never quote a value, which may be secret. */
export function readAdmissionReview(value: Json): AdmissionReview {
  if (!isObject(value)) refuse([], "a JSON object");
  if (value.kind !== "AdmissionReview") refuse(["kind"], "AdmissionReview");
  if (!isOneOf(value.apiVersion, REVIEW_VERSIONS)) refuse(["apiVersion"], REVIEW_VERSIONS.join(" or "));
  const { request } = value;
  if (!isObject(request)) refuse(["request"], "an object");
  checkRequest(request);
  // The API server always names the user, but a review that is written by hand need not.
  return (
    request.userInfo === undefined ? { ...value, request: { ...request, userInfo: {} } } : value
  ) as AdmissionReview;
}

function checkRequest(request: JsonObject): void {
  if (typeof request.uid !== "string" || request.uid === "") refuse(["request", "uid"], "a string that is not empty");
  if (!isOneOf(request.operation, OPERATIONS)) refuse(["request", "operation"], `one of ${OPERATIONS.join(", ")}`);
  checkGroupVersion(request.kind, "kind", "kind");
  checkGroupVersion(request.resource, "resource", "resource");
  if (request.requestKind !== undefined) checkGroupVersion(request.requestKind, "requestKind", "kind");
  if (request.requestResource !== undefined) checkGroupVersion(request.requestResource, "requestResource", "resource");
  for (const field of OPTIONAL_STRINGS) if (!isOptionalString(request[field])) refuse(["request", field], "a string");
  if (request.dryRun !== undefined && typeof request.dryRun !== "boolean") refuse(["request", "dryRun"], "a boolean");
  if (request.userInfo !== undefined) checkUser(request.userInfo);
  checkObject(request.object, "object");
  checkObject(request.oldObject, "oldObject");
  checkObject(request.options, "options");
}

function checkGroupVersion(value: Json | undefined, field: string, last: "kind" | "resource"): void {
  if (!isObject(value)) refuse(["request", field], `an object with group, version and ${last}`);
  if (typeof value.group !== "string")
    refuse(["request", field, "group"], "a string, which is empty for the core group");
  if (typeof value.version !== "string") refuse(["request", field, "version"], "a string");
  if (typeof value[last] !== "string") refuse(["request", field, last], "a string");
}

function checkUser(user: Json): void {
  if (!isObject(user)) refuse(["request", "userInfo"], "an object");
  const { username, uid, groups, extra } = user;
  if (!isOptionalString(username)) refuse(["request", "userInfo", "username"], "a string");
  if (!isOptionalString(uid)) refuse(["request", "userInfo", "uid"], "a string");
  if (groups !== undefined && !isStrings(groups)) refuse(["request", "userInfo", "groups"], "a list of strings");
  // Go writes an empty list as null.
  if (
    extra !== undefined &&
    !(isObject(extra) && Object.values(extra).every((list) => list === null || isStrings(list)))
  ) {
    refuse(["request", "userInfo", "extra"], "a map of lists of strings");
  }
}

function checkObject(object: Json | undefined, field: string): void {
  if (object === undefined || object === null) return;
  if (!isObject(object)) refuse(["request", field], "an object or null");
  const metadata = object.metadata ?? {};
  if (!isObject(metadata)) refuse(["request", field, "metadata"], "an object");
  const labels = metadata.labels ?? {};
  if (!isObject(labels) || !isStrings(Object.values(labels))) {
    refuse(["request", field, "metadata", "labels"], "a map of strings");
  }
}

function isOneOf(value: Json | undefined, words: readonly string[]): boolean {
  return typeof value === "string" && words.includes(value);
}

function isOptionalString(value: Json | undefined): boolean {
  return value === undefined || typeof value === "string";
}

function isStrings(value: Json): boolean {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

function refuse(path: Path, expected: string): never {
  const subject = "not an AdmissionReview";
  throw new DiagnosticError([{ severity: "error", subject, path, message: `expected ${expected}` }]);
}
