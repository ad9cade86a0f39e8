// Ten times the input beside the usual size, and one edit beside compiling everything.
import { ok } from "node:assert";
import { readFileSync } from "node:fs";
import { register } from "tsx/esm/api";
import { compileResources, review, toAdmissionResponse } from "../dist/admission/public.js";
import { interleave, median, printTable } from "./measure.js";
import { TEMPLATES } from "./servers.js";
import { otherTemplates } from "./workload/others.js";
import { reviews } from "./workload/pods.js";

const ROUNDS = 11;
const ROUND_MS = 60;

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

/** Each has its usual size, and grows a Pod to a size. */
const GROWTHS = {
  containers: [
    10,
    ({ spec }, size) => (spec.containers = times(size, (n) => ({ ...spec.containers[0], name: `c${n}` }))),
  ],
  "env entries": [
    100,
    ({ spec }, size) => (spec.containers[0].env = times(size, (n) => ({ name: `V${n}`, value: "1" }))),
  ],
  "annotation keys": [
    100,
    ({ metadata }, size) => (metadata.annotations = Object.fromEntries(times(size, (n) => [`example.com/k${n}`, "1"]))),
  ],
};

/** A function that gives one round's milliseconds a call. What `prepare` gives each call is made outside the time. */
const timer = (work, prepare) => () => {
  let [count, spent] = [0, 0];
  for (const end = performance.now() + ROUND_MS; performance.now() < end; count++) {
    const input = prepare?.();
    const start = performance.now();
    work(input);
    spent += performance.now() - start;
  }
  return spent / count;
};

function reviewing(set, grow, size) {
  const request = structuredClone(reviews[1].request);
  grow(request.object, size);
  const text = JSON.stringify(request);
  return timer(() => {
    const parsed = JSON.parse(text);
    ok(toAdmissionResponse(parsed, review(set, parsed)).patch);
  });
}

/** As the controller does it, with the documents that have not changed being the same objects. */
async function compiling() {
  const unregister = register();
  const { compileSet } = await import("../src/admission/index.ts");
  await unregister();
  const documents = (count) => otherTemplates(count).map((value) => ({ value }));
  const compile = (all) => ok(compileSet(all).resources.every(({ diagnostics }) => diagnostics.length === 0));
  const loading = (count) => timer(compile, () => documents(count));
  const loaded = documents(1000);
  const edit = () => loaded.with(500, { value: structuredClone(loaded[500].value) });
  return { loading, editing: timer(compile, edit) };
}

export async function run() {
  const set = compileResources(readFileSync(TEMPLATES, "utf8"));
  const { loading, editing } = await compiling();
  const pairs = [
    ...Object.entries(GROWTHS).map(([name, [size, grow]]) => ({
      what: `${size * 10} ${name} beside ${size}`,
      timers: [reviewing(set, grow, size * 10), reviewing(set, grow, size)],
      atMost: 12,
    })),
    { what: "loading 1000 templates beside 100", timers: [loading(1000), loading(100)], atMost: 12 },
    { what: "one edit among 1000 templates beside loading them", timers: [editing, loading(1000)], atMost: 0.05 },
  ];
  const rows = [["", "ms", "beside ms"]];
  const results = [];
  for (const { what, timers, atMost } of pairs) {
    await interleave(3, timers);
    const [ours, beside] = await interleave(ROUNDS, timers);
    rows.push([what, median(ours).toFixed(2), median(beside).toFixed(2)]);
    results.push({ what, ratio: median(ours.map((ms, round) => ms / beside[round])), atMost });
  }
  printTable(rows);
  return results;
}
