import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { labelling, resource, rule, template } from "../admission/support.js";
import { startCluster, type Cluster } from "../support/cluster.js";
import { temporaryFolder } from "../support/files.js";
import { install, type Installation } from "../support/install.js";
import { serve } from "../support/process.js";

let cluster: Cluster;
let celgraft: Installation;
beforeAll(async () => {
  cluster = await startCluster();
  await cluster.kubectl(["create", "namespace", "shop"]);
  celgraft = await install(cluster, { replicas: 1 });
  return async () => {
    await celgraft.stop();
    await cluster.stop();
  };
});

const CONFIGURATION = "/apis/admissionregistration.k8s.io/v1/mutatingwebhookconfigurations/celgraft";
const creating = (resources, rest = {}) => ({
  matchConstraints: { resourceRules: [rule(resources, { operations: ["CREATE"] })], ...rest },
});
const onPods = (id, spec) => template(id, { ...creating(["pods"]), ...spec });
const list = (items) => JSON.stringify({ apiVersion: "v1", kind: "List", items });
const get = async (path) => (await cluster.request("GET", path)).body;
const ours = (name) => get(`/apis/celgraft.io/v1alpha1/clustertemplates/${name}`);
const condition = async (name) => (await ours(name)).status?.conditions[0];

/** Applies objects, and deletes them in the opposite order when the test ends. */
async function apply(...items) {
  onTestFinished(async () => {
    for (const item of items.toReversed()) {
      await expect
        .poll(() => cluster.kubectl(["delete", "--ignore-not-found", "-f", "-"], list([item])).then(() => true, String))
        .toBe(true);
    }
  });
  await cluster.kubectl(["apply", "-f", "-"], list(items));
}

async function createPod(namespace = "shop", metadata = {}) {
  const pod = { metadata: { name: "probe", ...metadata }, spec: { containers: [{ name: "app", image: "app:1" }] } };
  return (await cluster.request("POST", `/api/v1/namespaces/${namespace}/pods?dryRun=All`, pod)).body;
}
const labels = async (namespace?: string) => (await createPod(namespace)).metadata?.labels;

describe("status", () => {
  test("follows a template from waiting to ready, with an Event for each, and then rests", async () => {
    await apply(onPods("waits", labelling({ a: "ref.later.a" })));
    await expect
      .poll(() => condition("waits"))
      .toMatchObject({
        status: "False",
        reason: "Waiting",
        message: expect.stringContaining("no reference data 'later'"),
      });
    await expect.poll(async () => (await createPod()).message).toContain("no reference data 'later'");
    expect(await celgraft.replicas()[0]!.metric("celgraft_templates_not_ready")).toBe(1);

    await cluster.kubectl(["apply", "-f", "-"], list([resource("ReferenceData", "later", { data: { a: "1" } })]));
    await cluster.kubectl(["wait", "--for=condition=Ready", "clustertemplate/waits", "clusterreferencedata/later"]);
    expect(await labels()).toEqual({ a: "1" });
    await cluster.kubectl(["patch", "clustertemplate/waits", "--type=merge", '--patch={"spec":{"priority":1}}']);
    await expect
      .poll(async () => (await ours("waits")).status)
      .toMatchObject({ observedGeneration: 2, conditions: [{ observedGeneration: 2 }] });

    const versions = async () => [
      (await ours("waits")).metadata.resourceVersion,
      (await get(CONFIGURATION)).metadata.resourceVersion,
    ];
    const before = await versions();
    await celgraft.replicas()[0]!.stop();
    await celgraft.startReplica();
    await expect.poll(celgraft.leader).toBeDefined();
    await sleep(1000);
    expect(await versions()).toEqual(before);
    const events = await get("/api/v1/namespaces/default/events?fieldSelector=involvedObject.name=waits");
    expect(events.items.map(({ type, reason }) => `${type} ${reason}`).sort()).toEqual([
      "Normal Compiled",
      "Warning Waiting",
    ]);
  });
});

describe("what templates read", () => {
  const configMap = (name, data, labels = {}) => ({
    apiVersion: "v1",
    kind: "ConfigMap",
    metadata: { name, namespace: "shop", labels },
    data,
  });

  test("a referenced ConfigMap is followed, and watched only while it is in use", async () => {
    const watching = async () => (await celgraft.replicas()[0]!.metrics()).includes('resource="configmaps"');
    expect(await watching()).toBe(false);
    await apply(
      configMap("teams", { a: "1" }),
      resource("ReferenceData", "teams", { configMapRef: { namespace: "shop", name: "teams" } }),
      onPods("reads", labelling({ a: "ref.teams.a" })),
    );
    await expect.poll(labels).toEqual({ a: "1" });
    await cluster.kubectl(["apply", "-f", "-"], list([configMap("teams", { a: "2" })]));
    await expect.poll(labels).toEqual({ a: "2" });
    expect(await watching()).toBe(true);
  });

  test("params are selected in the request's namespace, and one that was just made is found", async () => {
    const paramKind = { apiVersion: "v1", kind: "ConfigMap" };
    const selected = onPods("selected", {
      paramKind,
      paramRef: { selector: { matchLabels: { use: "y" } }, parameterNotFoundAction: "Allow" },
      mutations: [{ template: { metadata: { labels: "params.data" } } }],
    });
    const named = onPods("named", {
      paramKind,
      paramRef: { name: "fresh", parameterNotFoundAction: "Allow" },
      ...labelling({ fresh: "params.data.v" }),
    });
    await apply(configMap("a", { a: "1" }, { use: "y" }), configMap("b", { b: "1" }), selected, named);
    await cluster.kubectl(["wait", "--for=condition=Ready", "clustertemplate/selected", "clustertemplate/named"]);
    await expect.poll(labels).toEqual({ a: "1" });
    expect(await labels("default")).toBeUndefined();
    await cluster.request("POST", "/api/v1/namespaces/shop/configmaps", configMap("fresh", { v: "1" }));
    expect(await labels()).toEqual({ a: "1", fresh: "1" });
  });

  test("params that we may not read show in the status, and stop nothing else", async () => {
    const secret = onPods("secretive", {
      paramKind: { apiVersion: "v1", kind: "Secret" },
      paramRef: { name: "s" },
      failurePolicy: "Ignore",
      ...labelling({ s: "'1'" }),
    });
    await apply(secret, onPods("plain", labelling({ a: "'1'" })));
    await expect
      .poll(() => condition("secretive"))
      .toMatchObject({ reason: "CannotRead", message: expect.stringContaining("forbidden") });
    await expect.poll(labels).toEqual({ a: "1" });
  });

  test("a selector sees a namespace that was created a moment before", async () => {
    await apply(
      onPods("gold", {
        ...creating(["pods"], { namespaceSelector: { matchLabels: { tier: "gold" } } }),
        ...labelling({ tier: "namespaceObject.metadata.labels.tier" }),
      }),
    );
    const inNewNamespace = async (name) => {
      await cluster.request("POST", "/api/v1/namespaces", { metadata: { name, labels: { tier: "gold" } } });
      return labels(name);
    };
    let count = 0;
    await expect.poll(() => inNewNamespace(`gold-${count++}`)).toEqual({ tier: "gold" });
    const all = await Promise.all(Array.from({ length: 30 }, () => inNewNamespace(`gold-${count++}`)));
    expect(all).toEqual(all.map(() => ({ tier: "gold" })));
  });

  test("a CRD that is installed later gives its list keys, and int64 survives the watch", async () => {
    const data =
      '{"apiVersion":"celgraft.io/v1alpha1","kind":"ClusterReferenceData","metadata":{"name":"big"},"spec":{"data":9223372036854775807}}';
    await cluster.kubectl(["create", "-f", "-"], data);
    await apply(
      template("arms", {
        ...creating(["octopi"]),
        mutations: [{ template: { arms: [{ id: 2, holds: "string(ref.big)" }] } }],
      }),
    );
    const items = {
      type: "object",
      required: ["id"],
      properties: { id: { type: "integer" }, holds: { type: "string" } },
    };
    const arms = { type: "array", items, "x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": ["id"] };
    const versions = [
      {
        name: "v1",
        served: true,
        storage: true,
        schema: { openAPIV3Schema: { type: "object", properties: { arms } } },
      },
    ];
    const spec = { group: "example.com", scope: "Cluster", names: { kind: "Octopus", plural: "octopi" }, versions };
    await apply({
      apiVersion: "apiextensions.k8s.io/v1",
      kind: "CustomResourceDefinition",
      metadata: { name: "octopi.example.com" },
      spec,
    });
    const octopus = { apiVersion: "example.com/v1", kind: "Octopus", metadata: { name: "o" }, arms: [{ id: 1 }] };
    await expect
      .poll(async () => (await cluster.request("POST", "/apis/example.com/v1/octopi?dryRun=All", octopus)).body.arms)
      .toEqual([{ id: 1 }, { id: 2, holds: "9223372036854775807" }]);
  });

  test("authorizer asks the API server", async () => {
    const allowed = (who) => `string(${who}.group('').resource('nodes').check('delete').allowed())`;
    await apply(
      onPods(
        "asks",
        labelling({ me: allowed("authorizer"), other: allowed("authorizer.serviceAccount('shop', 'x')") }),
      ),
    );
    await expect.poll(labels).toEqual({ me: "true", other: "false" });
  });
});

describe("registration", () => {
  test("is repaired when it is edited or deleted", async () => {
    await apply(onPods("kept", labelling({ a: "'1'" })));
    await expect.poll(labels).toEqual({ a: "1" });
    const stored = await get(CONFIGURATION);
    const objectSelector = { matchLabels: { never: "set" } };
    await cluster.request("PUT", CONFIGURATION, {
      ...stored,
      webhooks: [
        { ...stored.webhooks[0], objectSelector },
        { ...stored.webhooks[0], name: "x.example.com" },
      ],
    });
    await expect.poll(async () => (await get(CONFIGURATION)).webhooks).toEqual(stored.webhooks);
    await cluster.request("DELETE", CONFIGURATION);
    await expect
      .poll(() => get(CONFIGURATION))
      .toMatchObject({ webhooks: stored.webhooks, metadata: { ownerReferences: [{ kind: "ClusterRole" }] } });
  });

  test("keeps the order across failure policies, names and exclusions", async () => {
    const appending = (id, letter, spec = {}) =>
      onPods(id, {
        reinvocationPolicy: "Never",
        ...labelling({ trail: `object.metadata.?labels.trail.orValue('') + '${letter}'` }),
        ...spec,
      });
    await apply(
      appending("a", "5", { priority: 7 }),
      appending("b", "2", { priority: -1000, failurePolicy: "Ignore" }),
      appending("c", "3", { matchResources: { resourceRules: [rule(["*", "pods/*"], { resourceNames: ["probe"] })] } }),
      appending("d", "x", { matchResources: { excludeResourceRules: [rule(["pods"], { resourceNames: ["probe"] })] } }),
      appending("e", "4", { failurePolicy: "Ignore" }),
      appending("shop/z", "1"),
    );
    await expect.poll(labels).toEqual({ trail: "12345" });
    expect((await createPod("default", { name: "other" })).metadata.labels).toEqual({ trail: "2x45" });
    expect(await labels("kube-system")).toBeUndefined();
  });

  test("a template that refuses everything can still be deleted", async () => {
    await apply(
      template("wall", {
        matchConstraints: { resourceRules: [rule(["*/*"])] },
        validations: [{ expression: "false" }],
      }),
    );
    await expect.poll(async () => (await createPod()).status).toBe("Failure");
    await expect.poll(() => condition("wall")).toMatchObject({ status: "True" });
    await cluster.kubectl(["delete", "clustertemplate", "wall"]);
    await expect.poll(async () => (await createPod()).kind).toBe("Pod");
  });

  test("a container that a later webhook adds is mutated too", async () => {
    const injecting = onPods("inject", {
      mutations: [{ template: { spec: { containers: [{ name: "'side'", image: "'side:1'" }] } } }],
    });
    const folder = temporaryFolder({ "t.json": JSON.stringify(injecting) });
    const later = await serve(["--templates", folder.path]);
    onTestFinished(async () => void (await later.stop().then(folder.remove)));
    const clientConfig = { url: `${later.url}/mutate`, caBundle: btoa(later.ca) };
    const webhooks = [
      {
        name: "later.example.com",
        clientConfig,
        rules: [rule(["pods"])],
        sideEffects: "None",
        admissionReviewVersions: ["v1"],
      },
    ];
    const everyContainer = "object.spec.containers.map(c, {'name': c.name, 'tty': true})";
    await apply(
      {
        apiVersion: "admissionregistration.k8s.io/v1",
        kind: "MutatingWebhookConfiguration",
        metadata: { name: "z-later" },
        webhooks,
      },
      onPods("every", { mutations: [{ template: { spec: { containers: everyContainer } } }] }),
    );
    await expect
      .poll(async () => (await createPod()).spec?.containers)
      .toMatchObject([{ tty: true }, { name: "side", tty: true }]);
  });
});
