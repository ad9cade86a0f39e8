// 1,000 namespaces get three resources each, beside a plain client that applies the same objects.
import { ok, strictEqual } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { dryRun, timeUntil, withInstallation } from "./cluster.js";
import { median, printTable } from "./measure.js";
import { pods } from "./workload/pods.js";

const NAMESPACES = 1000;
/** As many as the controller has workers. */
const CONCURRENCY = 16;

const KINDS = [
  ["/api/v1", "configmaps", { apiVersion: "v1", kind: "ConfigMap" }, { data: { tier: "gold" } }],
  ["/api/v1", "resourcequotas", { apiVersion: "v1", kind: "ResourceQuota" }, { spec: { hard: { pods: "50" } } }],
  [
    "/apis/networking.k8s.io/v1",
    "networkpolicies",
    { apiVersion: "networking.k8s.io/v1", kind: "NetworkPolicy" },
    { spec: { podSelector: {}, policyTypes: ["Ingress"] } },
  ],
];

const rules = (resource) => [{ apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: [resource] }];
const template = (name, spec) => ({
  apiVersion: "celgraft.io/v1alpha1",
  kind: "ClusterTemplate",
  metadata: { name },
  spec: { syntax: "Interpolated", ...spec },
});
const labelling = template("labelling", {
  matchConstraints: { resourceRules: rules("pods") },
  mutations: [{ template: { metadata: { labels: { seen: "yes" } } } }],
});
const onboarding = template("onboarding", {
  matchConstraints: { resourceRules: rules("namespaces"), objectSelector: { matchLabels: { by: "celgraft" } } },
  generate: KINDS.map(([, resource, type, content]) => ({
    name: resource,
    ...type,
    template: { metadata: { name: "default" }, ...content },
  })),
});

async function each(items, work) {
  const queue = items.values();
  const worker = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, worker));
}

/** The work's time, and the median time of a Pod's admission meanwhile. */
async function timed(cluster, work) {
  const latencies = [];
  let busy = true;
  const probing = (async () => {
    for (; busy; await sleep(50)) {
      const start = performance.now();
      strictEqual((await dryRun(cluster, pods[0])).body.metadata.labels.seen, "yes");
      latencies.push(performance.now() - start);
    }
  })();
  const start = performance.now();
  await work().finally(() => (busy = false));
  const ms = performance.now() - start;
  await probing;
  return { ms, latency: median(latencies) };
}

export function run() {
  return withInstallation(async (cluster, celgraft) => {
    const create = async (path, body) => strictEqual((await cluster.request("POST", path, body)).status, 201);
    const templates = "/apis/celgraft.io/v1alpha1/clustertemplates";
    const names = (by) => Array.from({ length: NAMESPACES }, (_, index) => `${by}-${index}`);
    await create(templates, labelling);
    for (const by of ["plain", "celgraft"])
      await each(names(by), (name) => create("/api/v1/namespaces", { metadata: { name, labels: { by } } }));
    await timeUntil(async () => (await dryRun(cluster, pods[0])).body.metadata.labels?.seen);

    const idle = await timed(cluster, () => sleep(2000));
    const plain = await timed(cluster, () =>
      each(names("plain"), async (namespace) => {
        for (const [prefix, resource, type, content] of KINDS) {
          const path = `${prefix}/namespaces/${namespace}/${resource}/default?fieldManager=plain`;
          const body = { ...type, metadata: { name: "default" }, ...content };
          strictEqual((await cluster.request("PATCH", path, body, "application/apply-patch+yaml")).status, 201);
        }
      }),
    );
    const converged = async () =>
      JSON.stringify((await cluster.request("GET", `${templates}/onboarding`)).body.status ?? "").includes(
        `"${3 * NAMESPACES} resource(s)`,
      );
    const ours = await timed(cluster, () =>
      create(templates, onboarding).then(() => timeUntil(converged, { everyMs: 100, limitMs: 300_000 })),
    );
    for (const [prefix, resource] of KINDS) {
      strictEqual(
        (await cluster.request("GET", `${prefix}/${resource}?labelSelector=celgraft.io/generated`)).body.items.length,
        NAMESPACES,
      );
    }

    // By the API server's own count, of every kind that the controller could write but its Lease.
    const writes = async () => {
      const { text } = await cluster.request("GET", "/metrics");
      const series = text.match(
        /^apiserver_request_total\{.*resource="(configmaps|resourcequotas|networkpolicies|clustertemplates|events|\w+configurations)".*verb="(POST|PUT|PATCH|APPLY|DELETE)".*/gm,
      );
      return series.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
    };
    await sleep(1000);
    const before = await writes();
    ok(before >= 6 * NAMESPACES);
    await sleep(5000);
    const atRest = (await writes()) - before;
    await celgraft.replicas()[0].stop();
    const replica = await celgraft.startReplica();
    await timeUntil(
      async () => (await replica.metric('celgraft_generation_runs_total{result="synced"}')) >= NAMESPACES,
      { everyMs: 200 },
    );
    await sleep(2000);
    const afterRestart = (await writes()) - before - atRest;

    printTable([
      ["", "seconds", "median ms to admit a Pod meanwhile"],
      ["at rest", "", idle.latency.toFixed(1)],
      ...Object.entries({ "a plain client": plain, celgraft: ours }).map(([name, { ms, latency }]) => [
        name,
        (ms / 1000).toFixed(1),
        latency.toFixed(1),
      ]),
    ]);
    return [
      { what: "time to converge beside a plain client", ratio: ours.ms / plain.ms, atMost: 2 },
      { what: "writes at rest", ratio: atRest, atMost: 0 },
      { what: "writes after a restart", ratio: afterRestart, atMost: 0 },
    ];
  });
}
