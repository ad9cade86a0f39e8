import { expect, test } from "vitest";
import { ask, creating, matching, params } from "./guard-support.js";
import { labelling, resource, template } from "./support.js";

const own = (spec, ...rules) =>
  template("shop/t", { ...matching(...(rules[0] ? rules : [creating(["pods"])])), ...spec });
const using = (expression, spec) => own({ ...labelling({ a: expression }), ...spec });
const generating = (apiVersion, kind) => own({ generate: [{ name: "a", apiVersion, kind, template: {} }] });
const fragment = (id, body = "'x'") => resource("Fragment", id, { template: body });
const data = (id, spec = { data: { a: "x" } }) => resource("ReferenceData", id, spec);
const both = (what) => [`get ${what}`, `update ${what}`];
const RBAC = "rbac.authorization.k8s.io";
const asksForOthers = "authorizer.serviceAccount('shop', 'a').group('').resource('pods').check('get').reason()";

test.each([
  [creating(["pods", "pods"]), both("pods")],
  [creating(["a"], { apiGroups: ["x", "y"] }), [...both("a.x"), ...both("a.y")]],
  [creating(["*"], { apiGroups: ["*"], operations: ["*"] }), [...both("*.*"), "delete *.*"]],
  [creating(["pods/*"], { operations: ["UPDATE"] }), [...both("pods"), ...both("pods/*")]],
  [creating(["pods"], { operations: ["DELETE"] }), [...both("pods"), "delete pods"]],
  [creating(["pods/exec"], { operations: ["CONNECT"] }), [...both("pods/exec"), "create pods/exec"]],
  [creating(["serviceaccounts/token"]), [...both("serviceaccounts/token"), "create serviceaccounts/token"]],
  [creating(["secrets"], { resourceNames: ["a", "b"] }), [...both("secrets a"), ...both("secrets b")]],
])("the rule %j needs %j", async (rule, expected) => {
  expect((await ask([], null, own({}, rule))).asked).toEqual(expected.sort());
});

test.each([
  ["named params", own(params({ name: "p" })), "get referencedata.celgraft.io p"],
  ["selected params", own(params({ selector: {} })), "list referencedata.celgraft.io"],
  ["generation", generating("apps/v1", "Deployment"), "create deployments.apps"],
  ["data from a ConfigMap", using("ref.d.a"), "get configmaps c"],
  ["that data behind a fragment", using("fragment('f')"), "get configmaps c"],
  ["that data as params", own(params({ name: "d" })), "get configmaps c"],
  ["a service account's rights", using(asksForOthers), "create localsubjectaccessreviews.authorization.k8s.io"],
  [
    "changing RoleBindings",
    own(labelling({ a: "'b'" }), creating(["rolebindings"], { apiGroups: [RBAC] })),
    `bind clusterroles.${RBAC}`,
  ],
  [
    "changing Roles",
    own(labelling({ a: "'b'" }), creating(["roles"], { apiGroups: [RBAC] })),
    `escalate roles.${RBAC}`,
  ],
])("%s needs its permission", async (_, next, permission) => {
  const stored = [data("shop/d", { configMapRef: { name: "c" } }), fragment("shop/f", "ref.d.a")];
  expect((await ask(stored, null, next)).allowed).toBe(true);
  const verdict = await ask(stored, null, next, { may: (asked) => asked !== permission });
  expect(verdict).toMatchObject({ allowed: false, code: 403 });
  expect(verdict.message.replaceAll("'", "")).toContain(`${permission}, which Template shop/t`);
});

test.each([
  [generating(`${RBAC}/v1`, "RoleBinding"), "never generates"],
  [generating("celgraft.io/v1alpha1", "Template"), "never generates"],
  [generating("v1", "Namespace"), "cluster-wide"],
  [generating("example.com/v1", "Widget"), "cannot be checked"],
  [own({ paramKind: { apiVersion: "example.com/v1", kind: "Widget" }, paramRef: { name: "a" } }), "cannot be checked"],
  [own(params({ name: "a" }, "ClusterReferenceData")), "cluster-wide"],
])("no permission allows case %#", async (next, message) => {
  expect(await ask([], null, next)).toMatchObject({ allowed: false, message: expect.stringContaining(message) });
});

test.each([
  ["by name", [using("fragment('f')")], fragment("shop/f"), true],
  ["in place of the cluster's", [using("fragment('f')"), fragment("f")], fragment("shop/f"), true],
  ["by a computed name", [using("fragment(object.metadata.name)")], fragment("shop/f"), true],
  [
    "through a fragment",
    [using("fragment('g')"), fragment("shop/g", "[1].fragment('f')[0]")],
    fragment("shop/f"),
    true,
  ],
  ["as optional data", [using("ref.?d.a.orValue('')")], data("shop/d"), true],
  ["by a computed key", [using("ref[object.metadata.name].a")], data("shop/d"), true],
  ["through all of ref", [using("[ref][0].d.a")], data("shop/d"), true],
  ["as params", [own(params({ selector: {} }))], data("shop/d"), true],
  ["by another name", [using("fragment('g') + ref.e.a")], fragment("shop/f"), false],
  ["from a ClusterFragment", [using("fragment('g')"), fragment("g", "ref.d.a")], data("shop/d"), false],
  ["from another namespace", [using("fragment('f')")], fragment("other/f"), false],
])("a resource used %s needs the Template's permissions: %#", async (_, stored, value, needed) => {
  const options = { may: () => false };
  expect((await ask(stored, null, value, options)).allowed).toBe(!needed);
  expect((await ask(stored, value, null, options)).message?.includes("update pods") ?? false).toBe(needed);
});

test("the author of a Template hears that a name of the cluster is hidden", async () => {
  const { warnings } = await ask([fragment("f"), fragment("shop/f")], null, using("fragment('f')"));
  expect(warnings).toEqual(["Template shop/t: it gets Fragment shop/f in place of ClusterFragment f"]);
});

test("the question is about the author, in the namespace; a cluster resource raises none", async () => {
  const { checks } = await ask([], null, own({}));
  expect(checks[0]).toMatchObject({ user: "ann", groups: ["shop"], resourceAttributes: { namespace: "shop" } });
  expect((await ask([], null, template("t", {}))).checks).toEqual([]);
});

test("a question that fails refuses", async () => {
  const verdict = await ask([], null, own({}), { may: () => Promise.reject(new Error("no answer")) });
  expect(verdict).toMatchObject({ allowed: false, message: expect.stringContaining("no answer") });
});

test("questions are asked in parallel, and bounded", async () => {
  const wide = (id) =>
    template(`shop/${id}`, {
      ...labelling({ a: "fragment('f')" }),
      ...matching(creating(Array.from({ length: 64 }, (_, index) => `${id}${index}`))),
    });
  let [open, most] = [0, 0];
  const may = async () => {
    most = Math.max(most, ++open);
    await Promise.resolve();
    return open-- > 0;
  };
  expect((await ask([], null, wide("a"), { may })).asked).toHaveLength(128);
  expect(most).toBe(16);
  expect((await ask([..."abcde"].map(wide), null, fragment("shop/f"))).asked).toEqual(["* *.*"]);
});
