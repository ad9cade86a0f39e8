import { expect, test } from "vitest";
import { parseDocuments } from "../../src/json/index.js";
import { celgraft } from "../support/process.js";

const apiVersion = "admissionregistration.k8s.io/v1";
const rule = { apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: ["pods"] };
const policy = (name: string, spec = {}, metadata = {}) => ({
  apiVersion,
  kind: "ValidatingAdmissionPolicy",
  metadata: { name, ...metadata },
  spec: { matchConstraints: { resourceRules: [rule] }, validations: [{ expression: "true" }], ...spec },
  status: { observedGeneration: 1 },
});
const binding = (name: string, policyName: string, metadata = {}) => ({
  apiVersion,
  kind: "ValidatingAdmissionPolicyBinding",
  metadata: { name, ...metadata },
  spec: { policyName, validationActions: ["Warn"] },
});

async function convert(...documents: object[]) {
  const result = await celgraft(["convert", "-"], { input: documents.map((each) => JSON.stringify(each)).join("\n") });
  return { ...result, documents: parseDocuments(result.stdout).map(({ value }) => value) };
}

test.concurrent("a policy and its binding become one template, without the server's fields", async () => {
  const annotations = { note: "yes", "kubectl.kubernetes.io/last-applied-configuration": "{}" };
  const other = { apiVersion: "v1", kind: "ConfigMap", metadata: { name: "p" }, data: { on: "1" } };
  const { documents, stderr } = await convert(
    binding("b", "p", { labels: { b: "2" } }),
    other,
    policy("p", {}, { uid: "1", resourceVersion: "2", labels: { a: "1" }, annotations }),
  );
  expect(stderr).toBe("");
  expect(documents).toEqual([
    other,
    {
      apiVersion: "celgraft.io/v1alpha1",
      kind: "ClusterTemplate",
      metadata: { name: "p", labels: { a: "1", b: "2" }, annotations: { note: "yes" } },
      spec: { ...policy("p").spec, validationActions: ["Warn"] },
    },
  ]);
});

test.concurrent("names are valid and unique", async () => {
  const long = "x".repeat(253);
  const { documents, stdout } = await convert(
    ...[policy("p"), binding("a", "p"), binding("b", "p"), policy("p--a"), binding("c", "p--a")],
    ...[policy(long), binding("d", long), binding("e", long)],
  );
  expect(documents.slice(0, 3).map(({ metadata }) => metadata.name)).toEqual(["p--a", "p--b", "p--a--2"]);
  expect((await celgraft(["check", "-"], { input: stdout })).stdout).toBe(
    "checked 5 resources: 0 errors, 0 warnings\n",
  );
});

test.concurrent("an unbound policy and a lone binding stay as they are", async () => {
  const input = [policy("p"), binding("b", "other")];
  const { status, documents, stderr } = await convert(...input);
  expect({ status, documents }).toEqual({ status: 0, documents: input });
  expect(stderr.match(/it is left as it is/g)).toHaveLength(2);
});

test.concurrent("an expression of several lines is a block, unless that would change a string in it", async () => {
  const kept = "'''a \nb''' != ''";
  const validations = [" true && \r\n  true\n\n", kept].map((expression) => ({ expression, message: "m" }));
  const { stdout, documents } = await convert(policy("p", { validations }), binding("b", "p"));
  expect(stdout).toContain("- expression: |-\n        true &&\n          true\n");
  expect(documents[0].spec.validations[1].expression).toBe(kept);
});

const matching = (change: object) => ({ matchConstraints: { resourceRules: [{ ...rule, ...change }] } });

test.concurrent.each([
  ["gives the client a warning", { failurePolicy: "Ignore" }],
  ["namespaceObject was null", { matchConditions: [{ name: "a", expression: "namespaceObject == null" }] }],
  ["the template is refused: unknown field 'hostnam'", { validations: [{ expression: "object.spec.hostnam == ''" }] }],
  ["access reviews", matching({ apiGroups: ["*"], resources: ["*"] })],
  [
    "is now a double",
    { ...matching({ apiGroups: ["example.com"] }), validations: [{ expression: "object.spec.n + 1 > 2" }] },
  ],
])("it warns: %s", async (words, spec) => {
  const { status, stderr, documents } = await convert(policy("p", spec), binding("b", "p"));
  expect([status, documents.length]).toEqual([0, 1]);
  expect(stderr).toContain(words);
});

test.concurrent("a misspelt field, which would be lost, stops it", async () => {
  const result = await convert(policy("p", { validatons: [] }), binding("b", "p"));
  expect(result).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("did you mean 'validations'"),
  });
});
