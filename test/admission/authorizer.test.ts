import { expect, test } from "vitest";
import { dispatch, requestFor } from "../../src/admission/index.js";
import { admit, labelling, pod, setOf, template } from "./support.js";

const mayGet = "authorizer.requestResource.check('get').allowed()";

async function withCluster(resources, live) {
  const set = setOf(resources);
  const results = [];
  const observe = (id, result) => results.push(`${id} ${result}`);
  return {
    ...(await dispatch(set, requestFor(set, pod(), { user: "ann" }), ["mutate", "validate"], { observe }, live)),
    results,
  };
}

test("offline it is a clear error", () => {
  expect(admit([template("t", { validations: [{ expression: mayGet }] })]).message).toContain("needs a cluster");
});

test("a review waits for each answer once, and runs each template once", async () => {
  const asked = [];
  const authorize = async (check) => ({ allowed: asked.push(check) > 0 });
  const trail = (letter) =>
    labelling({ trail: `object.metadata.?labels.trail.orValue('') + (${mayGet} || 1 / 0 > 0 ? '${letter}' : '')` });
  const audited = {
    validationActions: ["Audit"],
    validations: [{ expression: "false" }, { expression: "authorizer.path('/x').check('get').allowed()" }],
  };
  const verdict = await withCluster([template("a", trail("a")), template("b", { ...trail("b"), ...audited })], {
    authorize,
  });
  expect(verdict.object.metadata.labels).toEqual({ trail: "ab" });
  expect(verdict.results).toEqual(["a mutated", "b mutated", "b audited"]);
  expect(JSON.parse(verdict.auditAnnotations.validation_failure)).toHaveLength(1);
  expect(asked).toMatchObject([
    { user: "ann", resourceAttributes: { verb: "get", group: "", resource: "pods", namespace: "shop", name: "web" } },
    { user: "ann", nonResourceAttributes: { verb: "get", path: "/x" } },
  ]);
});

test("a namespace that cannot be fetched leaves the decision to the failure policy", async () => {
  const spec = { ...labelling({ a: "'1'" }), matchResources: { namespaceSelector: { matchLabels: { a: "b" } } } };
  const live = { namespace: () => Promise.reject(new Error("no answer")) };
  expect((await withCluster([template("t", spec)], live)).message).toContain("no answer");
  expect(await withCluster([template("t", { ...spec, failurePolicy: "Ignore" })], live)).toMatchObject({
    allowed: true,
    patch: [],
  });
});

test.each([
  ["shop/t", "authorizer.group('').resource('secrets').namespace('other').check('get').allowed()", "own namespace"],
  ["shop/t", "authorizer.group('').resource('nodes').check('get').allowed()", "own namespace"],
  ["shop/t", "authorizer.path('/metrics').check('get').allowed()", "own namespace"],
  [
    "shop/t",
    "authorizer.serviceAccount('other', 'a').group('').resource('pods').namespace('shop').check('get').allowed()",
    "own namespace",
  ],
  ["t", "authorizer.path(' ').check('get').allowed()", "must not be empty"],
  ["t", "authorizer.serviceAccount('A', 'b').path('/').check('get').allowed()", "invalid"],
  ["t", [mayGet, mayGet, mayGet].join(" && "), "cost limit"],
])("%s cannot ask %s", async (id, expression, message) => {
  const verdict = await withCluster([template(id, { validations: [{ expression }] })], {
    authorize: async () => ({ allowed: true }),
  });
  expect(verdict.message).toContain(message);
});
