import { describe, expect, test } from "vitest";
import { admit, labelling, pod, rule, template } from "./support.js";

const namespace = { apiVersion: "v1", kind: "Namespace", metadata: { name: "shop", labels: { tier: "gold" } } };
const node = { apiVersion: "v1", kind: "Node", metadata: { name: "n" } };
const refusing = { validations: [{ expression: "false" }] };
const matches = (spec, manifest, request, id = "t") => {
  const { allowed, diagnostics } = admit([namespace, template(id, { ...refusing, ...spec })], manifest, request);
  expect(diagnostics).toEqual([]);
  return !allowed;
};

describe("resource rules", () => {
  test.each([
    [rule(["pods"]), pod(), {}, true],
    [rule(["pods"]), pod(), { subresource: "status", operation: "UPDATE" }, false],
    [rule(["*"]), pod(), { subresource: "status", operation: "UPDATE" }, false],
    [rule(["pods/*"]), pod(), { subresource: "status", operation: "UPDATE" }, true],
    [rule(["pods/*"]), pod(), {}, true],
    [rule(["*/status"]), pod(), {}, false],
    [rule(["pods"], { operations: ["DELETE"] }), pod(), {}, false],
    [rule(["pods"], { operations: ["DELETE"] }), pod(), { operation: "DELETE" }, true],
    [rule(["pods"], { apiGroups: ["apps"] }), pod(), {}, false],
    [rule(["pods"], { apiVersions: ["v2"] }), pod(), {}, false],
    [rule(["pods"], { resourceNames: ["web"] }), pod(), {}, true],
    [rule(["pods"], { resourceNames: ["db"] }), pod(), {}, false],
    [rule(["*"], { scope: "Cluster" }), pod(), {}, false],
    [rule(["*"], { scope: "Cluster" }), namespace, {}, true],
    [rule(["*"], { scope: "Namespaced" }), namespace, {}, false],
  ])("%j", (each, manifest, request, expected) => {
    expect(matches({ matchConstraints: { resourceRules: [each] } }, manifest, request)).toBe(expected);
  });
});

describe("matchResources narrows the constraints", () => {
  const everything = { matchConstraints: { resourceRules: [rule(["*"])] } };
  const expression = (operator, values = []) => ({ matchExpressions: [{ key: "tier", operator, values }] });
  const labelled = pod({ labels: { tier: "gold" } });

  test.each([
    [{ excludeResourceRules: [rule(["pods"], { resourceNames: ["web"] })] }, pod(), {}, false],
    [{ resourceRules: [rule(["nodes"])] }, pod(), {}, false],
    [{ namespaceSelector: { matchLabels: { tier: "gold" } } }, pod(), {}, true],
    [{ namespaceSelector: { matchLabels: { tier: "gold" } } }, pod({ namespace: "other" }), {}, false],
    [{ namespaceSelector: { matchLabels: { tier: "gold" } } }, node, {}, true],
    [{ namespaceSelector: { matchLabels: { tier: "gold" } } }, { ...namespace, metadata: { name: "shop" } }, {}, false],
    [{ namespaceSelector: { matchLabels: { "kubernetes.io/metadata.name": "x" } } }, pod({ namespace: "x" }), {}, true],
    [{ objectSelector: expression("NotIn", ["gold"]) }, pod(), {}, true],
    [{ objectSelector: expression("DoesNotExist") }, labelled, {}, false],
    [{ objectSelector: expression("DoesNotExist") }, labelled, { operation: "DELETE" }, false],
    [{ objectSelector: expression("Exists") }, pod(), { operation: "UPDATE", oldObject: labelled }, true],
    [{ objectSelector: { matchExpressions: [{ key: "constructor", operator: "Exists" }] } }, labelled, {}, false],
  ])("%j", (matchResources, manifest, request, expected) => {
    expect(matches({ ...everything, matchResources }, manifest, request)).toBe(expected);
  });

  test("a Template matches only objects inside its namespace", () => {
    const verdicts = [pod(), pod({ namespace: "other" }), namespace, node].map((each) =>
      matches(everything, each, {}, "shop/t"),
    );
    expect(verdicts).toEqual([true, false, false, false]);
  });
});

test("a selector sees the labels that an earlier template set", () => {
  const second = template("b", {
    ...labelling({ b: "'1'" }),
    matchResources: { objectSelector: { matchLabels: { a: "1" } } },
  });
  expect(admit([second, template("a", labelling({ a: "'1'" }))]).labels).toEqual({ a: "1", b: "1" });
});

test("a false condition outweighs another's error", () => {
  const conditions = (last) => ({
    matchConditions: [
      { name: "a", expression: "object.no" },
      { name: "b", expression: last },
    ],
  });
  expect(admit([template("t", { ...labelling({ a: "'1'" }), ...conditions("false") })]).results).toEqual([]);
  expect(admit([template("t", { ...labelling({ a: "'1'" }), ...conditions("true") })]).message).toContain(
    "no such key: no",
  );
});
