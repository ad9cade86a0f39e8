import { compileSet, judge } from "../../src/admission/index.js";

export const named = ({ verb, group, resource, subresource, name }) =>
  [verb, [resource + (group && `.${group}`), subresource].filter(Boolean).join("/"), name].filter(Boolean).join(" ");

/** Judges `old` becoming `next` among the `stored` resources, and tells what was asked about the author. */
export async function ask(stored, old, next, options = {}) {
  const { context = [], may = () => true, namespace = {}, request = {} } = options;
  const documents = [...stored, ...(old ? [old] : [])].map((value) => ({ value }));
  const compile = (own) => compileSet([...own, ...context.map((value) => ({ value }))]);
  const checks = [];
  const authorize = async (check) => {
    checks.push(check);
    return { allowed: await may(named(check.resourceAttributes)) };
  };
  const { kind, metadata } = next ?? old;
  const verdict = await judge(
    {
      uid: "1",
      kind: { group: "celgraft.io", version: "v1alpha1", kind },
      name: metadata.name,
      namespace: metadata.namespace,
      operation: !old ? "CREATE" : next ? "UPDATE" : "DELETE",
      userInfo: { username: "ann", groups: ["shop"] },
      object: next,
      oldObject: old,
      ...request,
    },
    {
      documents,
      set: compile(documents),
      compile,
      authorize,
      namespace: async (name) => ({ metadata: { name, ...namespace } }),
    },
  );
  return { ...verdict, checks, asked: checks.map((check) => named(check.resourceAttributes)).sort() };
}

export const withMetadata = (value, metadata) => ({ ...value, metadata: { ...value.metadata, ...metadata } });

export const configMap = (name, data) => ({
  apiVersion: "v1",
  kind: "ConfigMap",
  metadata: { name, namespace: "shop" },
  data,
});

export const creating = (resources, rest = {}) => ({
  apiGroups: [""],
  apiVersions: ["v1"],
  operations: ["CREATE"],
  resources,
  ...rest,
});

export const matching = (...resourceRules) => ({ matchConstraints: { resourceRules } });

export const params = (paramRef, kind = "ReferenceData") => ({
  paramKind: { apiVersion: "celgraft.io/v1alpha1", kind },
  paramRef,
});
