import type { AdmissionRequest, AdmissionResponse } from "../../api/index.js";
import { printJson, type Json } from "../../json/index.js";
import type { PatchOperation } from "../../patch/index.js";

export interface Verdict {
  readonly allowed: boolean;
  /** A denial's message, HTTP status and reason. */
  readonly message?: string;
  readonly code?: number;
  readonly reason?: string;
  readonly warnings: string[];
  readonly auditAnnotations: Record<string, string>;
  readonly patch: PatchOperation[];
  /** The object after the patch. It shares what did not change with the request. */
  readonly object: Json;
}

export function toAdmissionResponse({ uid }: AdmissionRequest, verdict: Verdict): AdmissionResponse {
  const { allowed, message, code, reason, warnings, auditAnnotations, patch } = verdict;
  const response: AdmissionResponse = { uid, allowed };
  if (!allowed) response.status = { status: "Failure", message, reason, code };
  if (patch.length > 0) {
    response.patchType = "JSONPatch";
    response.patch = Buffer.from(printJson(patch)).toString("base64");
  }
  if (warnings.length > 0) response.warnings = warnings;
  if (Object.keys(auditAnnotations).length > 0) response.auditAnnotations = auditAnnotations;
  return response;
}
