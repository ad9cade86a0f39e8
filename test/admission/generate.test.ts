import { expect, test } from "vitest";
import { generateFor, requestFor } from "../../src/admission/index.js";
import { labelling, pod, rule, setOf, template } from "./support.js";

const entry = (written, rest = {}) => ({ name: "e", apiVersion: "v1", kind: "ConfigMap", template: written, ...rest });
const named = (name, metadata = {}) => ({ metadata: { name, ...metadata } });
const node = { apiVersion: "v1", kind: "Node", metadata: { name: "n" } };

function render(templates, manifest = pod(), options = {}) {
  const set = setOf(templates);
  const request = requestFor(set, manifest, options);
  return generateFor(set, request, request.object);
}
const messages = (spec) => setOf([template("t", spec)]).diagnostics.map(({ message }) => message);

test("each item gives a whole resource in the trigger's namespace", () => {
  const generate = [
    entry("item == 'b' ? remove_property() : {'metadata': {'name': item, 'uid': 'copied'}}", { forEach: "['a', 'b']" }),
  ];
  expect(render([template("t", { generate })]).generated).toEqual([
    { apiVersion: "v1", kind: "ConfigMap", metadata: { name: "a", namespace: "shop" } },
  ]);
});

test("a stored object matches whichever write stored it, and a deletion generates nothing", () => {
  const creating = template("t", {
    matchConstraints: { resourceRules: [rule(["pods"], { operations: ["CREATE"] })] },
    generate: [entry(named("'a'"))],
  });
  expect(["UPDATE", "DELETE"].map((operation) => render([creating], pod(), { operation }).generated.length)).toEqual([
    1, 0,
  ]);
});

test.each([
  ["t", entry({ ...named("object.no"), data: {} }), "no metadata.name"],
  ["t", entry("object.no"), "because a key is missing"],
  ["t", entry(named("'../a'")), "not valid"],
  ["t", entry(named("'a'"), { forEach: "[1, 2]" }), "generated twice"],
  ["t", entry(named("'a'"), { forEach: "object.no" }), "no such key"],
  ["t", entry(named("string(item)"), { forEach: "lists.range(1001)" }), "more than 1000"],
  ["t", entry({ ...named("'a'"), kind: "'Secret'" }), "must not change"],
  ["shop/t", entry(named("'a'", { namespace: "'other'" })), "only in its own namespace"],
  ["shop/t", entry(named("'a'"), { kind: "Namespace" }), "cluster-wide"],
  [
    "shop/t",
    entry(named("'a'"), { apiVersion: "rbac.authorization.k8s.io/v1", kind: "RoleBinding" }),
    "never generates",
  ],
])("%s cannot generate %j", (id, wrong, message) => {
  expect(render([template(id, { generate: [wrong] })])).toMatchObject({
    generated: [],
    errors: [expect.stringContaining(message)],
  });
});

test("a cluster-wide trigger gives no namespace", () => {
  const spec = { matchConstraints: { resourceRules: [rule(["nodes"])] }, generate: [entry(named("'a'"))] };
  expect(render([template("t", spec)], node).errors).toEqual([expect.stringContaining("needs a metadata.namespace")]);
});

test("two templates cannot claim one object, and Audit mode only tells", () => {
  const generate = [entry(named("'a'"))];
  const { generated, errors, warnings } = render([
    template("a", { generate }),
    template("b", { generate }),
    template("c", { generate, mode: "Audit" }),
  ]);
  expect([generated.length, errors, warnings]).toEqual([
    1,
    [expect.stringContaining("ClusterTemplate a too")],
    [expect.stringContaining("would generate ConfigMap shop/a")],
  ]);
});

test.each([
  [{ generate: [entry(named("request.name"))] }, "request is not available"],
  [
    { variables: [{ name: "v", expression: "oldObject.kind" }], generate: [entry(named("variables.v"))] },
    "oldObject is not available",
  ],
  [{ generate: [entry(named("item"))] }, "undeclared reference to 'item'"],
  [{ generate: [entry({ ...named("'a'"), dat: {} })] }, "did you mean 'data'"],
  [{ generate: [entry(named("item.nmae"), { forEach: "object.spec.containers" })] }, "did you mean 'name'"],
  [{ matchConstraints: { resourceRules: [rule(["*"])] }, generate: [entry(named("'a'"))] }, "must name its resources"],
])("%j is named as a mistake", (spec, message) => {
  expect(messages(spec)).toEqual([expect.stringContaining(message)]);
});

test("a variable that only a mutation reads may use the request", () => {
  expect(
    messages({
      variables: [{ name: "v", expression: "request.name" }],
      ...labelling({ a: "variables.v" }),
      generate: [entry(named("'a'"))],
    }),
  ).toEqual([]);
});
