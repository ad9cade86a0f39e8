import { compileSet, requestFor, review } from "../../src/admission/index.js";

export const rule = (resources, rest = {}) => ({
  apiGroups: ["*"],
  apiVersions: ["*"],
  operations: ["*"],
  resources,
  ...rest,
});

/** A resource of ours. An id with a slash makes it the namespaced kind. */
export function resource(kind, id, spec) {
  const [name, namespace] = id.split("/").reverse();
  const metadata = { name, ...(namespace && { namespace }) };
  return { apiVersion: "celgraft.io/v1alpha1", kind: namespace ? kind : `Cluster${kind}`, metadata, spec };
}

export const template = (id, spec) =>
  resource("Template", id, { matchConstraints: { resourceRules: [rule(["pods"])] }, ...spec });

export const labelling = (labels) => ({ mutations: [{ template: { metadata: { labels } } }] });

export const pod = (metadata = {}, spec = {}) => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { name: "web", namespace: "shop", ...metadata },
  spec: { containers: [{ name: "app", image: "app:1" }], ...spec },
});

export const setOf = (resources) => compileSet(resources.map((value) => ({ value })));

/** The verdict, with the resulting labels and each template's result. */
export function admit(resources, manifest = pod(), request = {}, options = {}) {
  const set = setOf(resources);
  const results = [];
  const observe = (id, result) => results.push(`${id} ${result}`);
  const verdict = review(set, requestFor(set, manifest, request), { observe, ...options });
  return { ...verdict, results, labels: verdict.object?.metadata?.labels, diagnostics: set.diagnostics };
}

/** One of Kubernetes' own policies, by whether it has mutations, and its binding. */
export function nativePolicy(name, spec, binding = {}) {
  const kind = `${spec.mutations ? "Mutating" : "Validating"}AdmissionPolicy`;
  const head = { apiVersion: "admissionregistration.k8s.io/v1", metadata: { name } };
  const constraints = { matchConstraints: { resourceRules: [rule(["pods"], { operations: ["CREATE"] })] } };
  return [
    { ...head, kind, spec: { ...constraints, ...(spec.mutations && { reinvocationPolicy: "Never" }), ...spec } },
    {
      ...head,
      kind: `${kind}Binding`,
      spec: { policyName: name, ...(!spec.mutations && { validationActions: ["Deny"] }), ...binding },
    },
  ];
}

export const jsonPatch = (expression) => ({ patchType: "JSONPatch", jsonPatch: { expression } });
export const applying = (expression) => ({ patchType: "ApplyConfiguration", applyConfiguration: { expression } });
export const applyingLabel = (key, value) =>
  applying(`Object{metadata: Object.metadata{labels: {'${key}': ${value}}}}`);
