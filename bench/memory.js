// Resident memory under load with the workload's templates, from files and in a cluster.
import { dryRun, timeUntil, withInstallation } from "./cluster.js";
import { median, printTable } from "./measure.js";
import { openCheckedLoad, roundsOf, startBare, startCelgraft } from "./servers.js";
import { stopServers, TEMPLATES, verifyMutations } from "./servers.js";
import { pods } from "./workload/pods.js";

const STEP = 10_000;

async function sampled(reviews, step) {
  const samples = [];
  while (samples.length < reviews / STEP) samples.push(await step());
  return samples;
}

async function standalone(server, reviews) {
  const round = await roundsOf(server, STEP);
  return sampled(reviews, async () => (await round()).memory).finally(stopServers);
}

function inCluster(reviews) {
  return withInstallation(
    async (cluster, installation) => {
      await cluster.kubectl(["apply", "-f", TEMPLATES]);
      await timeUntil(async () => (await dryRun(cluster, pods[0])).body.spec?.securityContext?.seccompProfile);
      const [replica] = installation.replicas();
      const ca = await (await fetch(`${replica.metricsUrl}/ca.crt`)).text();
      const load = await openCheckedLoad({ port: replica.port, ca, verify: verifyMutations });
      return sampled(reviews, async () => {
        await load.send(STEP);
        return (await replica.metric("process_resident_memory_bytes")) / 2 ** 20;
      }).finally(load.close);
    },
    { args: ["--tls-name", "127.0.0.1"] },
  );
}

export async function run() {
  const rows = {
    "bare node:https": await standalone(await startBare(), 100_000),
    "from files": await standalone(await startCelgraft("celgraft"), 1_000_000),
    "in a cluster": await inCluster(100_000),
  };
  printTable([
    ["resident MiB", "reviews", "median", "most"],
    ...Object.entries(rows).map(([name, samples]) => [
      name,
      ...[samples.length * STEP, median(samples), Math.max(...samples)].map((figure) => figure.toFixed(0)),
    ]),
  ]);
  const files = rows["from files"];
  const growth = median(files.slice(-10)) / median(files.slice(10, 20));
  return [
    { what: "most MiB from files", ratio: Math.max(...files), atMost: 110 },
    { what: "most MiB in a cluster", ratio: Math.max(...rows["in a cluster"]), atMost: 160 },
    { what: "the last tenth of a million reviews beside the second", ratio: growth, atMost: 1.05 },
  ];
}
