// Fuzzes one parser. It prints a JSON line for each kind of finding, again for a shorter input, and then the totals.
// usage: npx tsx scripts/fuzz.ts TARGET [--minutes N] [--seed S]
import { join } from "node:path";
import { parseArgs } from "node:util";
import { referencePrograms } from "../test/support/reference.js";
import { TARGETS } from "./fuzz/index.js";
import { Dice } from "./fuzz/inputs.js";
import { runBatch } from "./fuzz/run.js";
import { startWatchdog } from "./fuzz/watchdog.js";

const BATCH = 2000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { minutes: { type: "string", default: "10" }, seed: { type: "string", default: "1" } },
});
const [name = "", minutes, seed] = [positionals[0], Number(values.minutes), Number(values.seed)];
const target = TARGETS.get(name);
if (target === undefined || !(minutes > 0) || !Number.isInteger(seed)) {
  console.error(`usage: npx tsx scripts/fuzz.ts ${[...TARGETS.keys()].join("|")} [--minutes N] [--seed S]`);
  process.exit(2);
}

const celref = target.compare && join(referencePrograms("celref"), "celref");
const options = { celref, timed: true, starting: startWatchdog() };
const dice = new Dice(seed);
const shortest = new Map<string, number>();
const totals = { inputs: 0, accepted: 0, findings: 0 };
const start = Date.now();
while (Date.now() - start < minutes * 60_000) {
  const { accepted, findings } = runBatch(target, dice, BATCH, options);
  totals.inputs += BATCH;
  totals.accepted += accepted;
  totals.findings += findings.length;
  for (const finding of findings.toSorted((a, b) => a.input.length - b.input.length)) {
    if (finding.input.length >= (shortest.get(finding.kind) ?? Infinity)) continue;
    shortest.set(finding.kind, finding.input.length);
    console.log(JSON.stringify(finding));
  }
}
const { user, system } = process.cpuUsage();
const spent = { minutes: Math.round((Date.now() - start) / 6000) / 10, cpuSeconds: Math.round((user + system) / 1e6) };
console.log(JSON.stringify({ target: name, seed, ...spent, ...totals, kinds: shortest.size }));
process.exitCode = shortest.size > 0 ? 1 : 0;
