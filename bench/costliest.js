// The most time that the limits let one tenant take, beside a plain loop that uses up the same limit.
import { match, ok } from "node:assert";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compileResources, requestFor, review } from "../dist/admission/public.js";
import { DiagnosticError, DYN, Environment } from "../dist/cel/index.js";
import { FAMILIES, input, PLAIN_LOOP } from "./costliest/expressions.js";
import { pod, RESOURCES, SLOW_LOOP, spendthrift, TEMPLATES } from "./costliest/templates.js";
import { openLoad } from "./load.js";
import { median, printTable } from "./measure.js";
import { bodies, startCelgraft, stopServers } from "./servers.js";

const TIMEOUT_SECONDS = 10;
const GREEDY_REVIEWS = 4;

function cpuMs(work) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** The first run also pays for compiling the code, in other threads. */
const settledMs = (work) => Math.min(cpuMs(work), cpuMs(work));

/** Prints each family's worst, and gives the worst of all beside the peer. */
function report(title, peer, timings) {
  const worst = new Map();
  for (const [family, ms] of timings) worst.set(family, Math.max(ms, worst.get(family) ?? 0));
  const rows = [peer, ...worst].map(([name, ms]) => [name, ms.toFixed(0), (ms / peer[1]).toFixed(1)]);
  printTable([[title, "CPU ms", "ratio"], ...rows]);
  return Math.max(...worst.values()) / peer[1];
}

function expressions() {
  const environment = new Environment({ variables: { o: DYN } });
  const bindings = { o: input() };
  const time = (source) => {
    const program = environment.compile(source);
    return settledMs(() => {
      try {
        program.evaluate(bindings);
      } catch (error) {
        if (error.code === "limit") return;
        throw error;
      }
      throw new Error(`${source} does not use up the limit`);
    });
  };
  const timings = FAMILIES.flatMap(({ family, sources }) => sources.map((source) => [family, time(source)]));
  return report("one expression", ["plain loop", median([1, 2, 3].map(() => time(PLAIN_LOOP)))], timings);
}

function templates() {
  const time = (resources, object) => {
    const set = compileResources(resources);
    const request = requestFor(set, object);
    return settledMs(() => {
      const { message, warnings } = review(set, request);
      match(message ?? warnings[0], /cost (budget|limit)/);
    });
  };
  const timings = TEMPLATES.map(([family, resources, object]) => [family, time(resources, object)]);
  return report("one template", ["plain loops", time([spendthrift("t")], pod())], timings);
}

function compiling() {
  const time = (resource) =>
    cpuMs(() => {
      try {
        compileResources([resource]);
      } catch (error) {
        if (!(error instanceof DiagnosticError)) throw error;
      }
    });
  const [peer, ...timings] = Object.entries(RESOURCES).map(([name, resource]) => [name, time(resource)]);
  return report("compiling 128 KiB", peer, timings);
}

async function elapsedMs(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Plain reviews, one after another, while a namespace with 100 of the costliest templates has reviews under way. */
async function neighbours() {
  const folder = mkdtempSync(join(tmpdir(), "celgraft-bench-"));
  try {
    const items = Array.from({ length: 100 }, (_, n) => spendthrift(`t${n}`, SLOW_LOOP));
    writeFileSync(join(folder, "greedy.json"), JSON.stringify({ kind: "List", items }));
    const { port, ca } = await startCelgraft("celgraft", folder);
    const request = requestFor(compileResources([]), pod());
    const body = JSON.stringify({ apiVersion: "admission.k8s.io/v1", kind: "AdmissionReview", request });
    const path = `/mutate?timeout=${TIMEOUT_SECONDS}s`;
    const plain = await openLoad({ port, ca, path, bodies, connections: 1 });
    const greedy = await openLoad({ port, ca, path, bodies: [body], connections: GREEDY_REVIEWS });
    const plainMs = () => elapsedMs(() => plain.send(1, (reply) => JSON.parse(reply).response.allowed));

    const cutOff = (reply) => reply.includes("ran out of time");
    // The server learns which templates are slow.
    await greedy.send(1, cutOff);
    let greedyMs;
    const finished = elapsedMs(() => greedy.send(GREEDY_REVIEWS, cutOff)).then((ms) => (greedyMs = ms));
    const waits = [];
    const keepAsking = async () => {
      while (greedyMs === undefined) waits.push(await plainMs());
    };
    await Promise.all([finished, keepAsking()]);
    ok(waits.length > 1, "no plain review was answered meanwhile");
    printTable([
      ["beside a greedy namespace", "ms"],
      [`plain review, median of ${waits.length}`, median(waits).toFixed(1)],
      ["plain review, longest", Math.max(...waits).toFixed(0)],
      [`${GREEDY_REVIEWS} greedy reviews, timeout ${TIMEOUT_SECONDS} s`, greedyMs.toFixed(0)],
    ]);
    return [
      {
        what: "a plain review's longest wait beside a greedy review",
        ratio: Math.max(...waits) / greedyMs,
        atMost: 0.25,
      },
      { what: "a greedy review beside its timeout", ratio: greedyMs / (TIMEOUT_SECONDS * 1000), atMost: 1 },
    ];
  } finally {
    stopServers();
    rmSync(folder, { recursive: true });
  }
}

export async function run() {
  return [
    { what: "the costliest expression beside a plain loop", ratio: expressions(), atMost: 25 },
    { what: "the costliest template beside plain loops", ratio: templates(), atMost: 25 },
    { what: "compiling the costliest resource beside an ordinary one", ratio: compiling(), atMost: 5 },
    ...(await neighbours()),
  ];
}
