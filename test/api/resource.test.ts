import { expect, test } from "vitest";
import { API_VERSION, isCelgraftDocument, KINDS, readResource } from "../../src/api/index.js";
import { formatDiagnostic, parseDocument } from "../../src/json/index.js";

const RULE = "{apiGroups: [''], apiVersions: [v1], operations: [CREATE], resources: [pods]}";

const read = (kind, spec, metadata = "{name: x}") =>
  readResource(
    parseDocument(`apiVersion: ${API_VERSION}\nkind: ${kind}\nmetadata: ${metadata}\nspec:\n  ${spec}`, "f"),
  );

const template = (fields) =>
  read("Template", `matchConstraints: {resourceRules: [${RULE}]}\n  ${fields}`, "{name: x, namespace: shop}");

function expectRefusal({ resource, diagnostics }, message) {
  expect(diagnostics.map(formatDiagnostic).join("\n")).toMatch(message);
  expect(resource).toBeUndefined();
}

test("a template may use every field", () => {
  const { resource, diagnostics } = template(`matchResources:
    excludeResourceRules: [{apiGroups: ['*'], apiVersions: ['*'], operations: ['*'], resources: ['*/*'], resourceNames: [a], scope: Cluster}]
    namespaceSelector: {matchLabels: {example.com/a: b}}
    objectSelector: {matchExpressions: [{key: a, operator: In, values: [b]}]}
    matchPolicy: Exact
  matchConditions: [{name: a, expression: 'true'}]
  variables: [{name: a, expression: '1'}]
  paramKind: {apiVersion: ${API_VERSION}, kind: ReferenceData}
  paramRef: {selector: {}, parameterNotFoundAction: Allow}
  paramSchema: {type: object}
  mutations:
    - {template: {a: null}, existingValues: Keep, newItems: Prepend, unkeyedLists: Union}
    - {patchType: JSONPatch, jsonPatch: {expression: '[]'}, existingValues: Overwrite}
    - applyConfiguration: {expression: 'Object{}'}
  validations: [{expression: 'true', message: m, messageExpression: "'m'", reason: Forbidden}]
  validationActions: [Warn, Audit]
  auditAnnotations: [{key: a, valueExpression: 'null'}]
  generate: [{name: a, apiVersion: v1, kind: ConfigMap, forEach: '[]', sync: false, deletionPolicy: Orphan, template: a}]
  failurePolicy: Ignore
  reinvocationPolicy: Never
  priority: -1000
  mode: Audit
  syntax: Interpolated
  missingKeys: Error`);
  expect(diagnostics).toEqual([]);
  expect(resource.spec.mutations[0].template).toEqual({ a: null });
});

test.each([
  ["mutatoins: []", /f:6:3: error: Template shop\/x: .*did you mean 'mutations'/],
  ["priority: 1001", "1000"],
  ["mode: audit", "Audit"],
  ["mutations: [null]", "mutations[0]"],
  ["mutations: [{}]", "give exactly one of template, jsonPatch and applyConfiguration"],
  ["mutations: [{template: a, jsonPatch: {expression: a}}]", "template is given too"],
  ["mutations: [{template: a, patchType: JSONPatch}]", "needs the field jsonPatch"],
  ["mutations: [{jsonPatch: {expression: a}, newItems: Prepend}]", "only beside template"],
  ["variables: [{name: a, expression: a}, {name: a, expression: a}]", "variables[1].name: the name 'a' is used twice"],
  ["variables: [{name: a-b, expression: a}]", "CEL identifier"],
  ["paramRef: {name: a}", "needs paramKind"],
  ["paramRef: {name: a, selector: {}}", "exactly one of name and selector"],
  ["paramRef: {name: a, namespace: other}", "only from its own namespace"],
  ["validationActions: [Deny, Warn]", "exclude each other"],
  ['validations: [{expression: a, message: "a\\nb"}]', "one line"],
  ["matchResources: {objectSelector: {matchExpressions: [{key: a, operator: In}]}}", "at least one value"],
  ["matchResources: {objectSelector: {matchLabels: {a: b c}}}", "'b c' must be"],
  [`matchResources: {resourceRules: [${RULE.replace("v1", "v1, '*'")}]}`, "must stand alone"],
])("a template with %s is refused", (fields, message) => expectRefusal(template(fields), message));

test.each([
  ["ClusterTemplat", "{}", undefined, /f:2:7: .*did you mean 'ClusterTemplate'/],
  ["ClusterTemplate", "{}", undefined, "matchConstraints"],
  ["Fragment", "template: a", "{name: x, namspace: a}", "did you mean 'namespace'"],
  ["Fragment", "template: a", "{name: Upper}", "lower-case"],
  ["ReferenceData", "{}", undefined, "exactly one of data and configMapRef"],
  ["ClusterReferenceData", "configMapRef: {name: a}", undefined, "namespace"],
])("a %s with %s and %s is refused", (kind, spec, metadata, message) =>
  expectRefusal(read(kind, spec, metadata), message),
);

test.each(["a", "1", "[a]", "false", "null"])("a fragment's template may be %s", (text) => {
  expect(read("Fragment", `template: ${text}`).resource.spec.template).toEqual(parseDocument(text).value);
});

test("null fields and a cluster resource's namespace are dropped, and the input stays as it was", () => {
  const metadata = Object.freeze({ name: "x", namespace: "a", creationTimestamp: null });
  const value = { apiVersion: API_VERSION, kind: "ClusterFragment", metadata, spec: { template: 1, syntax: null } };
  expect(readResource({ value }).resource).toEqual({ ...value, metadata: { name: "x" }, spec: { template: 1 } });
});

test("a template that does nothing is read, with a warning", () => {
  expect(template("")).toMatchObject({ resource: { kind: "Template" }, diagnostics: [{ severity: "warning" }] });
});

test.each([
  [{ apiVersion: "celgraft.io/v1", kind: "Other" }, true],
  [{ apiVersion: "celgarft.io/v1alpha1", kind: "Template" }, true],
  [{ kind: "ClusterTemplate" }, true],
  [{ apiVersion: "template.openshift.io/v1", kind: "Template" }, false],
])("%j is ours: %s", (value, ours) => expect(isCelgraftDocument(value)).toBe(ours));

test.each(KINDS)("every field of $kind is described", ({ schema }) => {
  const undescribed = ({ properties = {}, items }) => [
    ...Object.entries(properties).flatMap(([name, field]) => (field.description ? undescribed(field) : [name])),
    ...(items ? undescribed(items) : []),
  ];
  expect(undescribed(schema)).toEqual(["metadata"]);
});
