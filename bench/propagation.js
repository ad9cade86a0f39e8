// How long an edit of reference data takes to show in a Pod, through a real API server.
import { join } from "node:path";
import { dryRun, timeUntil, withInstallation } from "./cluster.js";
import { median, printTable } from "./measure.js";
import { pods } from "./workload/pods.js";

const EDITS = 31;

export function run() {
  return withInstallation(async (cluster) => {
    await cluster.kubectl(["apply", "-f", join(import.meta.dirname, "workload/templates.yaml")]);
    const pod = pods.find(({ metadata }) => metadata.namespace === "default");
    const shows = (team) => timeUntil(async () => (await dryRun(cluster, pod)).body.metadata?.labels?.team === team);
    await shows("platform");
    const times = [];
    for (let edit = 0; edit < EDITS; edit++) {
      const start = performance.now();
      const patch = { spec: { data: { default: `team-${edit}` } } };
      await cluster.request(
        "PATCH",
        "/apis/celgraft.io/v1alpha1/clusterreferencedata/teams",
        patch,
        "application/merge-patch+json",
      );
      await shows(`team-${edit}`);
      times.push(performance.now() - start);
    }
    printTable([
      ["", "median ms", "most ms"],
      ["from the edit to a Pod", median(times).toFixed(0), Math.max(...times).toFixed(0)],
    ]);
    return [{ what: "seconds until an edit takes effect", ratio: median(times) / 1000, atMost: 1 }];
  });
}
