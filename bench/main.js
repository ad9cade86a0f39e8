// usage: npm run bench [-- PART…]     Each part compares dist/ with a peer in the same run, and has a target ratio.
import { cpus } from "node:os";

const PARTS = {
  expressions: "./expressions.js",
  workload: "./workload.js",
  scaling: "./scaling.js",
  memory: "./memory.js",
  latency: "./latency.js",
  propagation: "./propagation.js",
  generation: "./generation.js",
  costliest: "./costliest.js",
  startup: "./startup.js",
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`There is no part ${JSON.stringify(unknown)}. The parts are: ${Object.keys(PARTS).join(", ")}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} cores, ${cpus()[0]?.model}`);
for (const name of names) {
  console.log(`\n${name}\n`);
  const { run } = await import(PARTS[name]);
  for (const { what, ratio, atLeast, atMost } of await run()) {
    const met = atLeast === undefined ? ratio <= atMost : ratio >= atLeast;
    const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
    console.log(`${met ? "met" : "MISSED"}: ${what}: ${ratio.toPrecision(3)} (target: ${target})`);
    if (!met) process.exitCode = 1;
  }
}
