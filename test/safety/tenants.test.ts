import { expect, test } from "vitest";
import { admit, jsonPatch, labelling, pod, resource, template } from "../admission/support.js";

const THEIRS = "only-for-the-bank";
const configMap = {
  apiVersion: "v1",
  kind: "ConfigMap",
  metadata: { name: "vault", namespace: "bank" },
  data: { pin: THEIRS },
};
const BANK = [
  configMap,
  resource("ReferenceData", "bank/vault", { data: { pin: THEIRS } }),
  resource("Fragment", "bank/vault", { template: { pin: `'${THEIRS}'` } }),
  resource("Fragment", "shared", { template: { pin: "ref[args[0]].pin" } }),
];

const reading = (expression) => ({ missingKeys: "Error", ...labelling({ pin: expression }) });
const CONFIG_MAP = { apiVersion: "v1", kind: "ConfigMap" };
const DATA = { apiVersion: "celgraft.io/v1alpha1", kind: "ReferenceData" };
const params = (paramKind, paramRef) => ({
  paramKind,
  paramRef: { parameterNotFoundAction: "Deny", ...paramRef },
  ...reading(paramKind === DATA ? "params.spec.data.pin" : "params.data.pin"),
});

const WAYS = {
  "data by name": reading("ref.vault.pin"),
  "data by a computed name": reading("ref['va' + 'ult'].pin"),
  "data by a loop": reading("ref.map(name, ref[name].pin)[0]"),
  "a fragment by name": reading("fragment('vault').pin"),
  "a fragment by a computed name": reading("fragment('va' + 'ult').pin"),
  "a ConfigMap as params": params(CONFIG_MAP, { name: "vault" }),
  "a ConfigMap as params, with its namespace": params(CONFIG_MAP, { name: "vault", namespace: "bank" }),
  "ConfigMaps by selector": params(CONFIG_MAP, { selector: {} }),
  "data as params": params(DATA, { name: "vault" }),
  "data as params, with its namespace": params(DATA, { name: "vault", namespace: "bank" }),
  "data by selector": params(DATA, { selector: {} }),
};

const run = (namespace, spec, more = []) =>
  admit([...BANK, ...more, template(`${namespace}/t`, spec)], pod({ namespace }));

function expectNothingLearnt(verdict) {
  expect(JSON.stringify(verdict)).not.toContain(THEIRS);
  expect(verdict.patch).toEqual([]);
}

test.each(Object.entries(WAYS))("only its own namespace reads %s", (_way, spec) => {
  expect(run("bank", spec).labels).toEqual({ pin: THEIRS });
  expectNothingLearnt(run("shop", spec));
});

test.each([
  reading("ref['bank/vault'].pin"),
  reading("fragment('bank/' + 'vault').pin"),
  reading("fragment('../bank/' + 'vault').pin"),
  reading("fragment('shared', 'vault').pin"),
  params(CONFIG_MAP, { name: "bank/vault" }),
  params(DATA, { name: "../bank/vault" }),
])("a name is no path: %#", (spec) => expectNothingLearnt(run("shop", spec)));

test("reference data reads a ConfigMap only in its own namespace", () => {
  const copying = (namespace) => [
    resource("ReferenceData", `${namespace}/copy`, { configMapRef: { namespace: "bank", name: "vault" } }),
  ];
  expect(run("bank", reading("ref.copy.pin"), copying("bank")).labels).toEqual({ pin: THEIRS });
  expectNothingLearnt(run("shop", reading("ref.copy.pin"), copying("shop")));
});

test.each(["ref.vaul.pin", "fragment('vaul').pin", "fragment('va' + 'ul').pin"])(
  "%s gets no suggestion from another namespace",
  (expression) => expect(JSON.stringify(run("shop", reading(expression)))).not.toContain("vault"),
);

test("a tenant's data neither reaches a ClusterTemplate nor shadows the cluster's", () => {
  const ours = resource("ReferenceData", "vault", { data: { pin: "cluster" } });
  const reader = template("t", reading("ref.vault.pin + '-' + fragment('shared', 'vault').pin"));
  expect(admit([...BANK, ours, reader], pod({ namespace: "bank" })).labels).toEqual({ pin: "cluster-cluster" });
  expectNothingLearnt(admit([...BANK, reader], pod({ namespace: "bank" })));
});

test("a Template sees no request of another namespace, and moves nothing there", () => {
  expect(admit([template("shop/t", labelling({ a: "'b'" }))], pod({ namespace: "bank" })).results).toEqual([]);
  const mutations = [jsonPatch("[JSONPatch{op: 'replace', path: '/metadata/namespace', value: 'bank'}]")];
  expect(run("shop", { mutations }).message).toContain("must not change metadata.namespace");
});

test.each([
  "authorizer.group('').resource('secrets').namespace('bank').check('get')",
  "authorizer.group('').resource('secrets').check('list')",
  "authorizer.requestResource.namespace('bank').check('get')",
  "authorizer.serviceAccount('bank', 'default').group('').resource('pods').namespace('shop').check('get')",
  "authorizer.path('/metrics').check('get')",
])("a Template cannot ask %s", (check) => {
  const validations = [{ expression: `${check}.allowed()` }];
  expect(run("shop", { validations }).message).toContain("only about its own namespace");
});
