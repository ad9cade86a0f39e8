// A Pod's creation through a real API server: with the workload's templates, and with the same as its own policies.
import { deepStrictEqual, strictEqual } from "node:assert";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { dryRun, freePorts, timeUntil, withCluster, withInstallation } from "./cluster.js";
import { interleave, percentile, printTable } from "./measure.js";
import { TEMPLATES } from "./servers.js";
import { pods } from "./workload/pods.js";

const ROUNDS = 150;
const POLICIES = join(import.meta.dirname, "workload/native-policies.yaml");

const manifests = pods.map(({ metadata: { managedFields, ...metadata }, ...pod }) => ({ ...pod, metadata }));

async function created(cluster) {
  const results = [];
  for (const manifest of manifests) {
    const { metadata, spec } = (await dryRun(cluster, manifest)).body;
    results.push({ labels: metadata?.labels, annotations: metadata?.annotations, spec });
  }
  return results;
}

async function prepare(cluster, file) {
  for (const name of ["shop", "lab"]) await cluster.kubectl(["create", "namespace", name]);
  await cluster.kubectl(["apply", "-f", file]);
}

/** One round creates each Pod once, one after the other, and gives their milliseconds. */
const timer = (cluster) => async () => {
  const times = [];
  for (const manifest of manifests) {
    const start = performance.now();
    strictEqual((await dryRun(cluster, manifest)).status, 201);
    times.push(performance.now() - start);
  }
  return times;
};

async function compare(ours, theirs) {
  await Promise.all([prepare(ours, TEMPLATES), prepare(theirs, POLICIES)]);
  const agree = async () => {
    const results = await created(ours);
    return results.every(({ spec }) => spec?.initContainers) && isDeepStrictEqual(results, await created(theirs));
  };
  await timeUntil(agree, { everyMs: 200 });
  const timers = [timer(ours), timer(theirs)];
  await interleave(ROUNDS / 3, timers);
  const samples = (await interleave(ROUNDS, timers)).map((rounds) => rounds.flat());
  deepStrictEqual(await created(ours), await created(theirs));
  const [median, tail] = [0.5, 0.99].map((share) => samples.map((times) => percentile(times, share)));
  printTable([
    ["", "median ms", "p99 ms"],
    ...["celgraft", "native policies"].map((name, i) => [name, median[i].toFixed(2), tail[i].toFixed(2)]),
  ]);
  return [
    { what: "median Pod creation beside the native policies", ratio: median[0] / median[1], atMost: 0.75 },
    { what: "its p99", ratio: tail[0] / tail[1], atMost: 1 },
  ];
}

export async function run() {
  // Called at its own address: a real Service is a rule in the kernel, but the harness's is a proxy in this process.
  const [port] = await freePorts(1);
  const args = ["--port", `${port}`, "--url", `https://127.0.0.1:${port}`];
  return withInstallation((ours) => withCluster((theirs) => compare(ours, theirs)), { args });
}
