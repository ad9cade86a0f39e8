import { afterAll, beforeAll, expect, test } from "vitest";
import { compileSet, requestFor, reviewManifest } from "../../src/admission/index.js";
import { validateWithRules, withDefaults } from "../../src/schema/index.js";
import { CASES } from "../schema/cases.js";
import { BAD_SCHEMAS, CREATE_CASES, UPDATE_CASES } from "../schema/rule-cases.js";
import { startCluster } from "../support/cluster.js";

const DEFINITIONS = "/apis/apiextensions.k8s.io/v1/customresourcedefinitions";
const STRICT = "?fieldValidation=Strict&dryRun=All";

let cluster;
let serial = 0;
const kinds = new Map();
beforeAll(async () => {
  cluster = await startCluster();
  // All up front, since the API server delays writes to a kind for the first seconds of its life.
  for (const [, source] of [...CASES, ...CREATE_CASES, ...UPDATE_CASES]) kinds.set(source, await define(source));
});
afterAll(() => cluster?.stop());

/** The schema is that of `spec` in v1. The version `loose` takes anything, so that any old value can be stored. */
function definitionOf(spec) {
  const group = `g${serial++}.example.com`;
  const version = (name, openAPIV3Schema) => ({
    name,
    served: true,
    storage: name === "v1",
    schema: { openAPIV3Schema },
  });
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: { name: `things.${group}` },
    spec: {
      group,
      scope: "Cluster",
      names: { kind: "Thing", plural: "things" },
      versions: [
        version("v1", { type: "object", properties: { spec } }),
        version("loose", { type: "object", "x-kubernetes-preserve-unknown-fields": true }),
      ],
    },
  };
}

async function define(schema) {
  const definition = definitionOf(schema);
  const { group } = definition.spec;
  const created = await cluster.request("POST", DEFINITIONS, definition);
  expect(created.status, created.text).toBe(201);
  const path = (version) => `/apis/${group}/${version}/things`;
  const thing = (spec, metadata = { name: "a" }, version = "v1") => ({
    apiVersion: `${group}/${version}`,
    kind: "Thing",
    metadata,
    spec,
  });
  const set = compileSet([{ value: definition }]);
  return { path, thing, set, schema: set.catalog.byKind(group, "v1", "Thing").schema };
}

async function served(source) {
  const kind = kinds.get(source);
  await expect.poll(async () => (await cluster.request("GET", kind.path("v1"))).status).toBe(200);
  return kind;
}

const dotted = (field) => field.replace(/\.?\[([^\]]*)\]/g, ".$1");
const isRuleMessage = (message, source) =>
  message.startsWith("failed rule") || JSON.stringify(source).includes(message.replace(/^was .*/, "was "));

/** The same verdict and object. The same places and, where a rule speaks, the same message and reason. */
function compare({ set, schema }, source, reply, manifest, oldObject?) {
  const question = JSON.stringify({ old: oldObject?.spec, value: manifest.spec, reply: reply.body.message });
  const verdict = reviewManifest(
    set,
    requestFor(set, manifest, oldObject && { operation: "UPDATE", oldObject }),
    manifest,
  );
  expect(verdict.allowed, question).toBe(reply.status < 300);
  if (verdict.allowed) {
    expect(verdict.object.spec, question).toEqual(reply.body.spec);
    expect(verdict.warnings.length > 0, question).toBe(reply.headers.warning !== undefined);
    return;
  }
  expect(verdict.code, question).toBe(reply.status);
  if (!JSON.stringify(source).includes("x-kubernetes-validations")) return;
  const causes = reply.body.details.causes.filter(({ message }) => !message.includes("rules were not checked"));
  const ours = validateWithRules(
    schema,
    withDefaults(schema, manifest),
    oldObject && withDefaults(schema, oldObject),
  ).filter(({ severity }) => severity === "error");
  expect(ours.map(({ path }) => path.join(".")).sort(), question).toEqual(
    causes.map(({ field }) => dotted(field)).sort(),
  );
  for (const { path, message, reason = "FieldValueInvalid" } of ours) {
    if (!isRuleMessage(message, source) && !message.includes("evaluating rule")) continue;
    const same = causes.filter(
      (cause) => dotted(cause.field) === path.join(".") && cause.message.endsWith(`: ${message}`),
    );
    expect(
      same.map((cause) => cause.reason),
      `${message} for ${question}`,
    ).toContain(reason);
  }
}

test.each([...CASES, ...CREATE_CASES])("create: %s", async (_, source, good, bad) => {
  const kind = await served(source);
  for (const value of [...good, ...bad]) {
    const manifest = kind.thing(value);
    compare(kind, source, await cluster.request("POST", kind.path("v1") + STRICT, manifest), manifest);
  }
});

test.each(UPDATE_CASES)("update: %s", async (_, source, good, bad) => {
  const kind = await served(source);
  for (const [index, [old, value]] of [...good, ...bad].entries()) {
    const name = `n${index}`;
    const stored = await cluster.request("POST", kind.path("loose"), kind.thing(old, { name }, "loose"));
    expect(stored.status, stored.text).toBe(201);
    const manifest = kind.thing(value, { name, resourceVersion: stored.body.metadata.resourceVersion });
    const reply = await cluster.request("PUT", `${kind.path("v1")}/${name}${STRICT}`, manifest);
    compare(kind, source, reply, manifest, kind.thing(old, manifest.metadata));
  }
});

test.each(BAD_SCHEMAS)("the API server refuses the schema too: %j", async (source) => {
  const reply = await cluster.request("POST", DEFINITIONS + STRICT, definitionOf(source));
  expect([400, 422]).toContain(reply.status);
});
