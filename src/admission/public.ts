// `celgraft/admission`. The other folders use index.ts, which may change; this may not.
import { readAdmissionReview, type AdmissionRequest } from "../api/index.js";
import { DiagnosticError, parseDocuments, parseJson, printJson } from "../json/index.js";
import type { Diagnostic, Json, JsonObject } from "../json/index.js";
import { compileSet, type CompiledSet } from "./compile/set.js";
import { generateFor, type Rendering } from "./generate/offline.js";
import { requestFor as makeRequest, type RequestOptions } from "./request.js";
import { review as reviewRequest } from "./review/dispatch.js";
import type { Verdict } from "./review/verdict.js";

export { DiagnosticError, type AdmissionRequest, type Diagnostic, type Rendering, type RequestOptions, type Verdict };
export type { AdmissionResponse } from "../api/index.js";
export { toAdmissionResponse } from "./review/verdict.js";

/** Compiled templates, with their fragments, data and context. It never changes. */
export interface ResourceSet {
  readonly warnings: readonly Diagnostic[];
}

const compiled = new WeakMap<ResourceSet, CompiledSet>();

function opened(set: ResourceSet): CompiledSet {
  const found = compiled.get(set);
  if (found === undefined) throw new TypeError("the set must come from compileResources");
  return found;
}

/** The object as a client would send it: a Date is text, `undefined` is absent, and later changes do not show. */
function snapshot(object: object): Json {
  return parseJson(printJson(object as Json));
}

/**
 * Compiles what `celgraft apply -t` reads: each resource is an object, or JSON or YAML text with any number of
 * documents. It throws `DiagnosticError`, with every mistake.
 */
export function compileResources(
  resources: string | readonly (string | object)[],
  options: { readonly namespace?: string } = {},
): ResourceSet {
  const sources = typeof resources === "string" ? [resources] : resources;
  const documents = sources.flatMap((source) =>
    typeof source === "string" ? parseDocuments(source) : { value: snapshot(source) },
  );
  const set = compileSet(documents, { namespace: options.namespace });
  if (set.diagnostics.some(({ severity }) => severity === "error")) throw new DiagnosticError(set.diagnostics);
  const handle = { warnings: set.diagnostics };
  compiled.set(handle, set);
  return handle;
}

/** The request that the API server would send for a manifest. It throws `DiagnosticError`. */
export function requestFor(set: ResourceSet, manifest: object, options?: RequestOptions): AdmissionRequest {
  return makeRequest(opened(set), snapshot(manifest), options);
}

/** Every template's mutations, and then the validations. It throws `DiagnosticError` only if the request is malformed. */
export function review(set: ResourceSet, request: AdmissionRequest): Verdict {
  const envelope = { apiVersion: "admission.k8s.io/v1", kind: "AdmissionReview", request: request as JsonObject };
  return reviewRequest(opened(set), readAdmissionReview(envelope).request);
}

/** What the controller would generate from a stored object. */
export function generate(set: ResourceSet, stored: object): Rendering {
  const request = requestFor(set, stored);
  return generateFor(opened(set), request, request.object ?? null);
}
