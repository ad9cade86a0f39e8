import { API_VERSION } from "../../api/index.js";
import { closest, didYouMean, isObject, keysOf, locateIn } from "../../json/index.js";
import type { Diagnostic, Json, JsonObject, Place, SourceDocument, SourceLocation } from "../../json/index.js";
import { metadataOf, splitApiVersion, textOf } from "../objects.js";

const GROUP = "admissionregistration.k8s.io";
const SHARED_FIELDS = ["paramKind", "matchConstraints", "matchConditions", "variables", "failurePolicy"];

/** The fields of each kind's spec. Every served version has the same ones. */
const FIELDS = new Map(
  Object.entries({
    MutatingAdmissionPolicy: [...SHARED_FIELDS, "mutations", "reinvocationPolicy"],
    ValidatingAdmissionPolicy: [...SHARED_FIELDS, "validations", "auditAnnotations"],
    MutatingAdmissionPolicyBinding: ["policyName", "paramRef", "matchResources"],
    ValidatingAdmissionPolicyBinding: ["policyName", "paramRef", "matchResources", "validationActions"],
  }),
);

/** One of Kubernetes' own policies with one of its bindings. Either may be missing, and then nothing runs. */
export interface NativePair {
  readonly policy: SourceDocument | undefined;
  readonly binding: SourceDocument | undefined;
}

export function kindOf({ value }: SourceDocument): string {
  return isObject(value) ? textOf(value.kind) : "";
}

export function nameOf({ value }: SourceDocument): string {
  return textOf(metadataOf(value).name);
}

function specOf(document: SourceDocument | undefined): JsonObject {
  return isObject(document?.value) && isObject(document.value.spec) ? document.value.spec : {};
}

/** Whether a document is meant as a policy or binding, even if its kind is misspelt. */
export function isNativeDocument(value: Json): boolean {
  if (!isObject(value) || splitApiVersion(textOf(value.apiVersion)).group !== GROUP) return false;
  return FIELDS.has(textOf(value.kind)) || closest(textOf(value.kind), FIELDS.keys()) !== undefined;
}

export function pairNativeDocuments(documents: readonly SourceDocument[]): NativePair[] {
  const bindings = new Map<string, SourceDocument[]>();
  const policies = documents.filter((document) => !kindOf(document).endsWith("Binding"));
  for (const binding of documents.filter((document) => kindOf(document).endsWith("Binding"))) {
    const key = `${kindOf(binding)} ${textOf(specOf(binding).policyName)}`;
    bindings.set(key, [...(bindings.get(key) ?? []), binding]);
  }
  const keyOf = (policy: SourceDocument): string => `${kindOf(policy)}Binding ${nameOf(policy)}`;
  const pairs = policies.flatMap((policy): NativePair[] =>
    (bindings.get(keyOf(policy)) ?? [undefined]).map((binding) => ({ policy, binding })),
  );
  for (const policy of policies) bindings.delete(keyOf(policy));
  return [...pairs, ...[...bindings.values()].flat().map((binding) => ({ policy: undefined, binding }))];
}

/** What is wrong with the pair itself. The fields' contents are checked as a ClusterTemplate's. */
export function pairDiagnostics({ policy, binding }: NativePair): Diagnostic[] {
  return [policy, binding].flatMap((document) => {
    if (document === undefined) return [];
    const kind = kindOf(document);
    const fields = FIELDS.get(kind);
    const found: Diagnostic[] = [];
    if (fields === undefined) {
      found.push({
        severity: "error",
        path: ["kind"],
        message: `unknown kind '${kind}'${didYouMean(kind, FIELDS.keys())}`,
      });
    }
    for (const key of keysOf(specOf(document)).filter((each) => fields && !fields.includes(each))) {
      found.push({
        severity: "error",
        path: ["spec", key],
        key: true,
        message: `unknown field '${key}'${didYouMean(key, fields!)}`,
      });
    }
    if (!binding)
      found.push({
        severity: "warning",
        path: ["metadata", "name"],
        message: "no binding names this policy, so it does nothing",
      });
    if (!policy)
      found.push({
        severity: "warning",
        path: ["spec", "policyName"],
        message: "there is no such policy, so the binding does nothing",
      });
    return found.map((diagnostic) => locateIn(document, { ...diagnostic, subject: `${kind} ${nameOf(document)}` }));
  });
}

/** The ClusterTemplate that says the same. Its places lead back to the policy and the binding. */
export function asClusterTemplate(policy: SourceDocument, binding: SourceDocument | undefined): SourceDocument {
  const own = (document: SourceDocument | undefined): [string, Json][] => {
    const fields = (document && FIELDS.get(kindOf(document))) ?? [];
    return Object.entries(specOf(document)).filter(([key]) => fields.includes(key) && key !== "policyName");
  };
  // Kubernetes ignores the paramRef of a policy that takes no params.
  const bound = own(binding).filter(([key]) => key !== "paramRef" || specOf(policy).paramKind);
  const spec = Object.fromEntries([...own(policy), ...bound]);
  const value = { apiVersion: API_VERSION, kind: "ClusterTemplate", metadata: { name: nameOf(policy) }, spec };
  if (!policy.locate || (binding && !binding.locate)) return { value };
  const locate = (place: Place): SourceLocation =>
    (bound.some(([key]) => key === place.path[1]) ? binding! : policy).locate!(place);
  return { value, locate };
}
