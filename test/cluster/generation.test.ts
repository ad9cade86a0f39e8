import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { resource, rule, template } from "../admission/support.js";
import { startCluster, type Cluster } from "../support/cluster.js";
import { ROOT } from "../support/files.js";
import { install, type Installation } from "../support/install.js";

let cluster: Cluster;
let celgraft: Installation;
beforeAll(async () => {
  cluster = await startCluster({ controllers: true });
  celgraft = await install(cluster, { replicas: 1 });
  return async () => {
    await celgraft.stop();
    await cluster.stop();
  };
});

const list = (items) => JSON.stringify({ apiVersion: "v1", kind: "List", items });
const apply = (...items) => cluster.kubectl(["apply", "-f", "-"], list(items));
const remove = (...items) => cluster.kubectl(["delete", "--ignore-not-found", "-f", "-"], list(items));
const get = async (path) => (await cluster.request("GET", path)).body;
const edit = (path, body) => cluster.request("PATCH", path, body, "application/merge-patch+json");
const metric = async (series) => (await celgraft.replicas()[0]!.metric(series)) ?? 0;
async function writes() {
  const metrics = await celgraft.replicas()[0]!.metrics();
  const series = metrics.matchAll(/^celgraft_generation_writes_total\{action="(.*)"\} (.*)/gm);
  return Object.fromEntries([...series].map(([, action, count]) => [action, Number(count)]));
}
const generated = async (name) =>
  (await get(`/apis/celgraft.io/v1alpha1/clustertemplates/${name}`)).status?.conditions.find(
    ({ type }) => type === "Generated",
  );

/** Long enough for a wrong write to have happened. */
const quiet = () => sleep(1500);

const configMap = (name, written = {}, rest = {}) => ({
  name: "entry",
  apiVersion: "v1",
  kind: "ConfigMap",
  template: { metadata: { name }, ...written },
  ...rest,
});

let count = 0;

/** A namespace of its own, and templates that it alone triggers. */
async function scene(labels = {}) {
  const name = `scene-${count++}`;
  await cluster.request("POST", "/api/v1/namespaces", { metadata: { name, labels: { scene: name, ...labels } } });
  const path = (object = "") => `/api/v1/namespaces/${name}/configmaps/${object}`;
  const items = async () => (await get(path())).items.filter(({ metadata }) => metadata.name !== "kube-root-ca.crt");
  return {
    name,
    path,
    template(generate, spec = {}, id = name) {
      const matchConstraints = {
        resourceRules: [rule(["namespaces"], { operations: ["CREATE"] })],
        objectSelector: { matchLabels: { scene: name } },
      };
      const made = template(id, { matchConstraints, generate, ...spec });
      onTestFinished(async () => void (await remove(made)));
      return made;
    },
    data: async () => Object.fromEntries((await items()).map(({ metadata, data }) => [metadata.name, data ?? {}])),
    label: (changed) => edit(`/api/v1/namespaces/${name}`, { metadata: { labels: changed } }),
  };
}

async function whileDown(work) {
  await celgraft.replicas()[0]!.stop();
  await work();
  await celgraft.startReplica();
  await expect.poll(celgraft.leader).toBeDefined();
}

test("what is generated follows the trigger, the template, fragments, data and params", async () => {
  const { name, template: make, data, label, path } = await scene({ tier: "a" });
  const params = (v) => ({
    apiVersion: "v1",
    kind: "ConfigMap",
    metadata: { name: "params", namespace: "default" },
    data: { v },
  });
  const spec = {
    paramKind: { apiVersion: "v1", kind: "ConfigMap" },
    paramRef: { name: "params", namespace: "default" },
  };
  const written = {
    trigger: "object.metadata.labels.tier",
    fragment: "fragment('says')",
    ref: "ref.word",
    params: "params.data.v",
  };
  const steps = [
    () => label({ tier: "b" }),
    () => apply(resource("Fragment", "says", { template: "'b'" })),
    () => apply(resource("ReferenceData", "word", { data: "b" })),
    () => apply(params("b")),
  ];
  await apply(
    params("a"),
    resource("Fragment", "says", { template: "'a'" }),
    resource("ReferenceData", "word", { data: "a" }),
    make([configMap("'c'", { data: written })], spec),
  );
  const expected = { trigger: "a", fragment: "a", ref: "a", params: "a" };
  await expect.poll(data).toEqual({ c: expected });
  for (const [index, key] of Object.keys(expected).entries()) {
    await steps[index]!();
    expected[key] = "b";
    await expect.poll(data).toEqual({ c: expected });
  }
  await apply(make([configMap("'c'", { data: { only: "'this'" } })], spec));
  await expect.poll(data).toEqual({ c: { only: "this" } });
  expect((await get(path("c"))).metadata).toMatchObject({
    ownerReferences: [{ kind: "Namespace", name }],
    managedFields: [{ manager: "celgraft", operation: "Apply" }],
  });
  await expect
    .poll(() => generated(name))
    .toMatchObject({ status: "True", message: "1 resource(s) from 1 object(s)." });
});

test("an edit or deletion is undone, and what others added stays", async () => {
  const { template: make, data, path } = await scene();
  await apply(make([configMap("'c'", { data: { a: "'1'" } })]));
  await expect.poll(data).toEqual({ c: { a: "1" } });
  await edit(path("c"), { data: { a: "edited", theirs: "x" } });
  await expect.poll(data).toEqual({ c: { a: "1", theirs: "x" } });
  await edit(path("c"), { metadata: { labels: null, annotations: null }, data: { a: null } });
  await expect.poll(data).toEqual({ c: { a: "1", theirs: "x" } });
  await cluster.request("DELETE", path("c"));
  await expect.poll(data).toEqual({ c: { a: "1" } });
});

test("sync: false creates once, also across a restart", async () => {
  const { template: make, data, path, label } = await scene({ tier: "a" });
  await apply(
    make([
      configMap(
        "item",
        { data: { a: "object.metadata.labels.tier" } },
        { sync: false, forEach: "['edited', 'deleted']" },
      ),
    ]),
  );
  await expect.poll(data).toEqual({ edited: { a: "a" }, deleted: { a: "a" } });
  await edit(path("edited"), { data: { a: "mine" } });
  await cluster.request("DELETE", path("deleted"));
  await label({ tier: "b" });
  await whileDown(async () => undefined);
  await quiet();
  expect(await data()).toEqual({ edited: { a: "mine" } });
});

test("what is no longer produced is deleted, or left under Orphan", async () => {
  const { template: make, data, label, path } = await scene({ items: "a.b" });
  const each = configMap("item", {}, { forEach: "object.metadata.labels.items.split('.')" });
  const [second, kept] = [
    configMap("'second'", {}, { name: "second" }),
    configMap("'kept'", {}, { name: "kept", deletionPolicy: "Orphan" }),
  ];
  const names = async () => Object.keys(await data());
  await apply(make([each, second, kept]));
  await expect.poll(names).toEqual(["a", "b", "kept", "second"]);
  expect((await get(path("kept"))).metadata.ownerReferences).toBeUndefined();
  await label({ items: "a" });
  await expect.poll(names).toEqual(["a", "kept", "second"]);
  await apply(make([each, kept]));
  await expect.poll(names).toEqual(["a", "kept"]);
  await apply(make([each, kept], { matchConditions: [{ name: "never", expression: "false" }] }));
  await expect.poll(names).toEqual(["kept"]);
  await apply(make([each, kept]));
  await expect.poll(names).toEqual(["a", "kept"]);
  await remove(make([]));
  await expect.poll(names).toEqual(["kept"]);
});

test("also when the trigger or the template went while the controller was down", async () => {
  const { name, template: make, data } = await scene();
  const trigger = { apiVersion: "v1", kind: "ConfigMap", metadata: { name: "trigger", namespace: "default" } };
  const matchConstraints = { resourceRules: [rule(["configmaps"], { resourceNames: ["trigger"] })] };
  const elsewhere = make(
    [{ ...configMap(""), template: { metadata: { name: "'copy'", namespace: `'${name}'` } } }],
    { matchConstraints },
    "elsewhere",
  );
  const limits = make([{ ...configMap("'l'"), kind: "LimitRange" }]);
  const state = async () => [
    Object.keys(await data()),
    (await get(`/api/v1/namespaces/${name}/limitranges`)).items.length,
  ];
  await apply(trigger, elsewhere, limits);
  await expect.poll(state).toEqual([["copy"], 1]);
  await whileDown(() => remove(trigger, limits));
  await expect.poll(state).toEqual([[], 0]);
});

test("an object that we did not create is never taken over or deleted, nor is a copy of ours", async () => {
  const { name, template: make, data, path } = await scene();
  await cluster.request("POST", path(), { metadata: { name: "theirs" }, data: { a: "theirs" } });
  await apply(make([configMap("item", { data: { a: "'ours'" } }, { forEach: "['ours', 'theirs']" })]));
  await expect
    .poll(() => generated(name))
    .toMatchObject({ reason: "Conflict", message: expect.stringContaining(`${name}/theirs exists`) });
  const { labels, annotations } = (await get(path("ours"))).metadata;
  await cluster.request("POST", path(), { metadata: { name: "copy", labels, annotations } });
  await remove(make([]));
  await expect.poll(data).toEqual({ theirs: { a: "theirs" }, copy: {} });
  await quiet();
  expect(await data()).toEqual({ theirs: { a: "theirs" }, copy: {} });
});

test("a template that cannot expand or compile, or lacks its data, deletes nothing", async () => {
  const { name, template: make, data, label } = await scene({ items: "a" });
  const entry = (forEach) => [configMap("item", {}, { forEach })];
  await apply(make(entry("[object.metadata.labels.items]")));
  await expect.poll(data).toEqual({ a: {} });
  await label({ items: null });
  await expect
    .poll(() => generated(name))
    .toMatchObject({ reason: "Failed", message: expect.stringContaining("no such key: items") });
  await apply(make(entry("ref.absent")));
  await quiet();
  await whileDown(() => apply(make(entry("[1 +"))));
  await quiet();
  expect(await data()).toEqual({ a: {} });
});

test("two templates that claim one object both tell of it, and do not fight", async () => {
  const { template: make, data, path } = await scene();
  const claimant = (id) => make([configMap("'c'", { data: { by: `'${id}'` } })], {}, id);
  await apply(claimant("first"));
  await expect.poll(data).toEqual({ c: { by: "first" } });
  const { resourceVersion } = (await get(path("c"))).metadata;
  await apply(claimant("second"));
  await expect
    .poll(() => generated("second"))
    .toMatchObject({ reason: "Conflict", message: expect.stringContaining("template first") });
  await expect
    .poll(() => generated("first"))
    .toMatchObject({ reason: "Conflict", message: expect.stringContaining("template second") });
  expect((await get(path("c"))).metadata.resourceVersion).toBe(resourceVersion);
  await remove(claimant("first"));
  await expect.poll(data).toEqual({ c: { by: "second" } });
  await expect.poll(() => generated("second")).toMatchObject({ reason: "InSync" });
});

test("templates that trigger on their own output, or on each other's, are stopped", async () => {
  const { name, template: make, data, path } = await scene();
  const growing = (id, from) =>
    make(
      [configMap(`object.metadata.name + '${id}'`)],
      {
        matchConstraints: {
          resourceRules: [rule(["configmaps"])],
          namespaceSelector: { matchLabels: { scene: name } },
        },
        matchConditions: [{ name: "ends", expression: `object.metadata.name.endsWith('${from}')` }],
      },
      id,
    );
  await apply(growing("x", "y"), growing("y", "x"));
  await cluster.request("POST", path(), { metadata: { name: "y" } });
  await expect.poll(() => generated("x")).toMatchObject({ reason: "Loop" });
  await quiet();
  expect(Object.keys(await data())).toEqual(["y", "yx", "yxy"]);
});

test("a missing permission is named, backs off without work objects, and is taken up once granted", async () => {
  const { name, template: make } = await scene();
  await apply(make([{ ...configMap("'s'", { stringData: { key: "'hunter2'" } }), kind: "Secret" }]));
  await expect
    .poll(() => generated(name))
    .toMatchObject({ reason: "Forbidden", message: expect.stringContaining('cannot list resource "secrets"') });
  const events = () =>
    get(`/api/v1/namespaces/default/events?fieldSelector=involvedObject.name=${name},reason=Forbidden`);
  await expect.poll(async () => (await events()).items.length).toBeGreaterThan(0);
  const failures = () => metric('celgraft_generation_runs_total{result="failed"}');
  await quiet();
  const before = await failures();
  await quiet();
  expect(await failures()).toBeLessThan(before + 4);
  expect(await metric("celgraft_generation_queue_depth")).toBe(1);

  const metadata = { name: "secrets", labels: { "celgraft.io/aggregate-to-controller": "true" } };
  await apply({
    apiVersion: "rbac.authorization.k8s.io/v1",
    kind: "ClusterRole",
    metadata,
    rules: [{ apiGroups: [""], resources: ["secrets"], verbs: ["*"] }],
  });
  await expect
    .poll(async () => (await get(`/api/v1/namespaces/${name}/secrets/s`)).data)
    .toEqual({ key: btoa("hunter2") });
  await expect.poll(() => metric("celgraft_generation_queue_depth")).toBe(0);
});

test("a Template does not generate into another namespace", async () => {
  const { name, template: make, data, path } = await scene();
  const matchConstraints = { resourceRules: [rule(["configmaps"], { apiGroups: [""], resourceNames: ["wish"] })] };
  await apply(
    make(
      [{ ...configMap(""), template: { metadata: { name: "'granted'", namespace: "object.data.where" } } }],
      { matchConstraints },
      `${name}/t`,
    ),
  );
  await cluster.request("POST", path(), { metadata: { name: "wish" }, data: { where: "default" } });
  const conditions = async () =>
    JSON.stringify((await get(`/apis/celgraft.io/v1alpha1/namespaces/${name}/templates/t`)).status ?? {});
  await expect.poll(conditions).toContain("only in its own namespace");
  expect((await get("/api/v1/namespaces/default/configmaps/granted")).code).toBe(404);
  await edit(path("wish"), { data: { where: name } });
  await expect.poll(data).toHaveProperty("granted");
});

test("a dry run and Audit mode generate nothing", async () => {
  const { name, template: make, data } = await scene();
  const into = { ...configMap(""), template: { metadata: { name: "object.metadata.name", namespace: `'${name}'` } } };
  await apply(make([into]), make([configMap("'audited'")], { mode: "Audit" }, "audited"));
  await expect.poll(data).toEqual({ [name]: {} });
  expect(
    (
      await cluster.request("POST", "/api/v1/namespaces?dryRun=All", {
        metadata: { name: "dry", labels: { scene: name } },
      })
    ).status,
  ).toBe(201);
  await expect
    .poll(() => generated("audited"))
    .toMatchObject({ reason: "Audited", message: "1 resource(s) from 1 object(s) would be generated." });
  await quiet();
  expect(await data()).toEqual({ [name]: {} });
});

test("the web-app example yields three resources, and then nothing is written, also after a restart", async () => {
  await cluster.kubectl(["create", "namespace", "shop"]);
  await cluster.kubectl([
    "apply",
    "-f",
    join(ROOT, "examples/web-app/definition.yaml"),
    "-f",
    join(ROOT, "examples/web-app/templates.yaml"),
  ]);
  const app = ["-f", join(ROOT, "examples/requests/web-app.yaml")];
  await expect.poll(() => cluster.kubectl(["apply", ...app]).catch(String)).toContain("created");
  const made = () =>
    cluster.kubectl([
      "get",
      "deployment,service,configmap",
      "-n",
      "shop",
      "-l",
      "app.kubernetes.io/name=cart",
      "-o",
      "name",
    ]);
  await expect.poll(made, { interval: 500 }).toBe("deployment.apps/cart\nservice/cart\nconfigmap/cart\n");
  await expect
    .poll(async () => (await get("/api/v1/namespaces/shop/pods")).items)
    .toMatchObject([{ spec: { containers: [{ image: "registry.example/cart:1.4" }] } }]);
  await expect.poll(() => generated("web-app")).toMatchObject({ reason: "InSync" });
  await quiet();
  expect((await writes()).updated).toBe(0);
  const version = async () =>
    (await get("/apis/celgraft.io/v1alpha1/clustertemplates/web-app")).metadata.resourceVersion;
  const before = await version();
  await whileDown(async () => undefined);
  await expect.poll(() => metric('celgraft_generation_runs_total{result="synced"}')).toBeGreaterThan(0);
  await quiet();
  expect([await writes(), await version()]).toEqual([{ created: 0, updated: 0, deleted: 0 }, before]);
  await cluster.kubectl(["delete", ...app]);
  await expect.poll(made, { interval: 500 }).toBe("");
});
