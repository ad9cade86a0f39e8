// Ten everyday templates over Pods, through `celgraft serve`, beside a bare node:https server.
import { ok } from "node:assert";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { interleave, median, printTable } from "./measure.js";
import { roundsOf, startBare, startCelgraft, stopServers } from "./servers.js";
import { otherTemplates } from "./workload/others.js";

const ROUNDS = 21;
const REQUESTS = 5000;

export async function run() {
  const folder = mkdtempSync(join(tmpdir(), "celgraft-bench-"));
  try {
    writeFileSync(join(folder, "others.json"), JSON.stringify({ kind: "List", items: otherTemplates(1000) }));
    const servers = [
      await startCelgraft("celgraft"),
      await startBare(),
      await startCelgraft("with 1,000 more templates", folder),
    ];
    const rounds = await Promise.all(servers.map((server) => roundsOf(server, REQUESTS)));
    await interleave(4, rounds);
    const samples = await interleave(ROUNDS, rounds);
    const figure = (server, key) => median(samples[server].map((sample) => sample[key]));
    printTable([
      ["", "requests a second", "server CPU µs", "generator CPU µs", "resident MiB"],
      ...servers.map(({ name }, server) => [
        name,
        ...["rate", "server", "generator", "memory"].map((key) => figure(server, key).toFixed(0)),
      ]),
    ]);
    ok(
      figure(1, "generator") < figure(1, "server"),
      "the load generator is the bottleneck, so the figures say nothing",
    );
    const ratio = (a, b) => median(samples[a].map(({ rate }, round) => rate / samples[b][round].rate));
    return [
      { what: "requests a second beside the bare server", ratio: ratio(0, 1), atLeast: 0.5 },
      { what: "with 1,000 more templates beside without", ratio: ratio(2, 0), atLeast: 0.9 },
    ];
  } finally {
    stopServers();
    rmSync(folder, { recursive: true });
  }
}
