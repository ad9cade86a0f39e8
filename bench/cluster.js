// What the parts that need a real API server share. The first run builds one, which takes about ten minutes.
import { setTimeout as sleep } from "node:timers/promises";
import { register } from "tsx/esm/api";

const unregister = register();
const { startCluster } = await import("../test/support/cluster.ts");
const { install } = await import("../test/support/install.ts");
export const { freePorts } = await import("../test/support/process.ts");
export const { referencePrograms } = await import("../test/support/reference.ts");
await unregister();

/** Runs `work` with a new control plane. */
export async function withCluster(work) {
  const cluster = await startCluster();
  return work(cluster).finally(cluster.stop);
}

/** Runs `work` with a new control plane in which the chart is installed and one replica runs. */
export function withInstallation(work, options = {}) {
  return withCluster(async (cluster) => {
    const installation = await install(cluster, { replicas: 1, ...options });
    return work(cluster, installation).finally(installation.stop);
  });
}

/** Milliseconds until the probe holds. */
export async function timeUntil(probe, { everyMs = 0, limitMs = 60_000 } = {}) {
  const start = performance.now();
  while (!(await probe())) {
    if (performance.now() - start > limitMs) throw new Error(`still not so after ${limitMs} ms: ${probe}`);
    if (everyMs > 0) await sleep(everyMs);
  }
  return performance.now() - start;
}

export function dryRun(cluster, pod) {
  return cluster.request("POST", `/api/v1/namespaces/${pod.metadata.namespace}/pods?dryRun=All`, pod);
}
