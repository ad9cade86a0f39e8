// Templates that the workload's Pods do not match.

const RESOURCES = ["configmaps", "services", "secrets", "serviceaccounts", "persistentvolumeclaims"];

const rules = (resource) => [{ apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: [resource] }];
const onPods = (namespaceSelector) => ({ resourceRules: rules("pods"), namespaceSelector });

/** Each gives a template's kind, namespace and constraints. */
const WAYS = [
  (n) => ["ClusterTemplate", undefined, { resourceRules: rules(RESOURCES[n % RESOURCES.length]) }],
  (n) => ["Template", `tenant-${n}`, { resourceRules: rules("pods") }],
  (n) => ["ClusterTemplate", undefined, onPods({ matchLabels: { team: `team-${n}` } })],
  (n) => {
    const named = { key: "kubernetes.io/metadata.name", operator: "In", values: [`tenant-${n}`] };
    return ["ClusterTemplate", undefined, onPods({ matchExpressions: [named] })];
  },
];

/** A quarter each: of other kinds, of other namespaces, and for Pods in namespaces of another label or name. */
export function otherTemplates(count) {
  return Array.from({ length: count }, (_, n) => {
    const [kind, namespace, matchConstraints] = WAYS[n % WAYS.length](n);
    const labels = {
      [`owner-${n}`]: `request.namespace + '-${n}'`,
      named: `has(object.metadata.name) ? 'a${n}' : 'b'`,
    };
    return {
      apiVersion: "celgraft.io/v1alpha1",
      kind,
      metadata: { name: `other-${n}`, ...(namespace && { namespace }) },
      spec: { matchConstraints, mutations: [{ template: { metadata: { labels } } }] },
    };
  });
}
