import { expect, test } from "vitest";
import { Catalog, UNKNOWN_KIND_SCHEMA, validateValue } from "../../src/schema/index.js";

const { builtin } = Catalog;
const at = (schema, path) =>
  path
    .split(".")
    .reduce((s, key) => (key === "*" ? (s.items ?? s.additionalProperties) : s.properties.get(key)), schema);
const pod = builtin.byKind("", "v1", "Pod").schema;

const crd = (spec = {}) => ({
  spec: {
    group: "example.com",
    scope: "Cluster",
    names: { kind: "Crab", plural: "crabs" },
    versions: [
      {
        name: "v1",
        served: true,
        subresources: { status: {}, scale: {} },
        schema: { openAPIV3Schema: { type: "object" } },
      },
      { name: "v0", served: false },
    ],
    ...spec,
  },
});

test.each([
  ["spec.containers", { listKeys: ["name"] }],
  ["spec.containers.*.ports", { listKeys: ["containerPort", "protocol"] }],
  ["spec.containers.*.ports.*.protocol", { default: "TCP", enum: ["SCTP", "TCP", "UDP"] }],
  ["spec.containers.*.resources.limits.*", { quantity: true }],
  ["spec.containers.*.livenessProbe.httpGet.port", { intOrString: true }],
  ["spec.containers.*.livenessProbe.httpGet.scheme", { serverDefault: "HTTP" }],
  ["spec.hostNetwork", { omitEmpty: true }],
  ["spec.tolerations", { listType: "atomic" }],
  ["spec.nodeSelector", { mapType: "atomic" }],
  ["metadata.finalizers", { listType: "set" }],
])("knows a Pod's %s", (path, expected) => {
  expect(at(pod, path)).toMatchObject(expected);
});

test.each([
  ["apps", "deployments", "scale", { group: "autoscaling", version: "v1", kind: "Scale" }],
  ["", "pods", "eviction", { group: "policy", version: "v1", kind: "Eviction" }],
  ["", "pods", "exec", { group: "", kind: "PodExecOptions" }],
  ["", "pods", "ephemeralcontainers", { kind: "Pod", resource: "pods", namespaced: true }],
  ["", "nodes", "", { kind: "Node", namespaced: false }],
])("finds the kind of %s %s/%s", (group, resource, subresource, expected) => {
  expect(builtin.byResource(group, "v1", resource, subresource)).toMatchObject(expected);
});

test("every built-in kind has its own schema, alpha versions included", () => {
  expect(builtin.all().filter(({ kind, schema }) => !schema.name?.endsWith(`.${kind}`))).toEqual([]);
  expect(builtin.all().some(({ version }) => version.includes("alpha"))).toBe(true);
});

test("a type may contain itself", () => {
  const { schema } = builtin.byKind("apiextensions.k8s.io", "v1", "CustomResourceDefinition");
  expect(at(schema, "spec.versions.*.schema.openAPIV3Schema.not.properties.*.pattern").type).toBe("string");
});

test("Go's empty defaults do not stand in for a required field", () => {
  const messages = validateValue(pod, { spec: { containers: [{ image: "a" }] } }).map(({ message }) => message);
  expect(messages).toEqual(["missing required field 'name'"]);
});

test("a CRD adds its served versions to a new catalog", () => {
  const catalog = builtin.withCustomResources([crd(), {}, crd({ names: 3 })]);
  const crab = catalog.byKind("example.com", "v1", "Crab");
  expect(catalog.all()).toHaveLength(builtin.all().length + 1);
  expect(crab).toMatchObject({ resource: "crabs", namespaced: false });
  expect(at(crab.schema, "metadata.ownerReferences").listKeys).toEqual(["uid"]);
  expect(crab.subresources.get("status").schema).toBe(crab.schema);
  expect(at(catalog.byResource("example.com", "v1", "crabs", "scale").schema, "spec.replicas").type).toBe("integer");
  expect(builtin.byKind("example.com", "v1", "Crab")).toBeUndefined();
});

test("a CRD cannot replace a built-in kind", () => {
  const catalog = builtin.withCustomResources([crd({ group: "", names: { kind: "Pod", plural: "crabs" } })]);
  expect(catalog.byKind("", "v1", "Pod").schema).toBe(pod);
});

test("an unknown kind still has metadata", () => {
  const found = validateValue(UNKNOWN_KIND_SCHEMA, { metadata: { labels: { a: 1 } }, spec: { any: 1 } });
  expect(found.map(({ path }) => path)).toEqual([["metadata", "labels", "a"]]);
});
