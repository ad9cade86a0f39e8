// Typical admission expressions, compiled once and evaluated over Pods, beside the other JavaScript engines
// and the API server's own.
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import * as buf from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";
import * as marc from "@marcbachmann/cel-js";
import * as celJs from "cel-js";
import { DYN, Environment, toJson } from "../dist/cel/index.js";
import { referencePrograms } from "./cluster.js";
import { geometricMean, interleave, median, printTable } from "./measure.js";
import { reviews } from "./workload/pods.js";

const EXPRESSIONS = {
  "field select": "object.metadata.name",
  "has and compare": "has(object.metadata.labels) && object.metadata.labels['app'] == 'web'",
  "optional chain": "object.metadata.?labels.?tier.orValue('none')",
  "in a list": "request.namespace in ['kube-system', 'kube-public', 'shop']",
  "user and groups": "request.operation == 'CREATE' && 'system:masters' in request.userInfo.groups",
  arithmetic: "object.spec.terminationGracePeriodSeconds * 2 + 5 <= 120",
  concatenation: "request.namespace + '/' + object.metadata.name",
  conditional: "size(object.spec.containers) > 1 ? 'multi' : 'single'",
  all: "object.spec.containers.all(c, c.image.startsWith('mirror.example/') || c.image.contains('shop/'))",
  "nested exists": "object.spec.containers.exists(c, has(c.ports) && c.ports.exists(p, p.containerPort == 8080))",
  "filter and map": "object.spec.containers.filter(c, !has(c.resources.limits)).map(c, c.name)",
  "map to objects": "object.spec.containers.map(c, {'name': string(c.name), 'image': 'mirror.example/' + c.image})",
  "split and join": "object.spec.containers.map(c, c.image.split(':')[0]).join(',')",
  "regular expression": "object.metadata.name.matches('^[a-z]([-a-z0-9]*[a-z0-9])?$')",
};

const ROUNDS = 9;
const ROUND_MS = 20;

const inputs = reviews.map(({ request }) => ({ object: request.object, request }));
// Two peers take only a bigint for an int. Converting is done beforehand and not counted against them.
const bigInputs = JSON.parse(JSON.stringify(inputs), (_, value) => (Number.isInteger(value) ? BigInt(value) : value));

const ourEnvironment = new Environment({ variables: { object: DYN, request: DYN } });
const marcEnvironment = new marc.Environment({ enableOptionalTypes: true, homogeneousAggregateLiterals: false })
  .registerVariable("object", "dyn")
  .registerVariable("request", "dyn");
const bufEnvironment = buf.celEnv({ funcs: strings });

const compilerIn = (environment) => (source) => {
  const program = environment.compile(source);
  return (input) => program.evaluate(input);
};

const ENGINES = [
  {
    name: "celgraft",
    inputs,
    compile: compilerIn(ourEnvironment),
    plain: toJson,
  },
  {
    name: "@marcbachmann/cel-js",
    inputs: bigInputs,
    compile: (source) => marcEnvironment.parse(source),
    plain,
    required: true,
  },
  { name: "@bufbuild/cel", inputs: bigInputs, compile: (source) => buf.plan(bufEnvironment, buf.parse(source)), plain },
  {
    name: "cel-js",
    inputs,
    compile(source) {
      const { cst } = celJs.parse(source);
      return (input) => celJs.evaluate(cst, input);
    },
    plain,
  },
];

/** A peer's value as JSON. */
function plain(value) {
  if (value instanceof Error) throw value;
  if (typeof value === "bigint") return Number(value);
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value) || buf.isCelList(value)) return Array.from(value, plain);
  const entries = value instanceof Map || buf.isCelMap(value) ? [...value] : Object.entries(value);
  return Object.fromEntries(entries.map(([key, item]) => [key, plain(item)]));
}

function answers(engine, source) {
  const evaluate = engine.compile(source);
  return engine.inputs.map((input) => engine.plain(evaluate(input)));
}

/** An engine is timed only on what it gets right. The peer that the target names must agree with us throughout. */
function agrees(engine, source, expected) {
  if (engine.required) deepStrictEqual(answers(engine, source), expected, `${engine.name} disagrees on ${source}`);
  try {
    return isDeepStrictEqual(answers(engine, source), expected);
  } catch {
    return false;
  }
}

/** A function that gives one round's nanoseconds an evaluation. */
function timer({ compile, inputs }, source) {
  const evaluate = compile(source);
  const results = [];
  return () => {
    const start = performance.now();
    let count = 0;
    for (; performance.now() - start < ROUND_MS; count += 10 * inputs.length) {
      for (let pass = 0; pass < 10; pass++) {
        for (let index = 0; index < inputs.length; index++) results[index] = evaluate(inputs[index]);
      }
    }
    return ((performance.now() - start) * 1e6) / count;
  };
}

/** Nanoseconds by celref's own clock. It has the one variable `data`, so we too are timed on the expression in that form. */
async function besideCelref() {
  const celref = join(referencePrograms("celref"), "celref");
  const environment = new Environment({ variables: { data: DYN } });
  const wrapped = inputs.map((data) => ({ data }));
  const ours = { inputs: wrapped, compile: compilerIn(environment), plain: toJson };
  const rows = [];
  for (const written of Object.values(EXPRESSIONS)) {
    const expr = written.replace(/(?<![.\w])(object|request)\./g, "data.$1.");
    const input = inputs.map((data) => `${JSON.stringify({ expr, data, repeat: 500 })}\n`).join("");
    const theirs = () => {
      const replies = execFileSync(celref, { input, encoding: "utf8" })
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line));
      deepStrictEqual(
        replies.map(({ value }) => value),
        answers(ours, expr),
        `celref disagrees on ${expr}`,
      );
      return replies.reduce((sum, { ns }) => sum + ns, 0) / replies.length;
    };
    rows.push((await interleave(3, [timer(ours, expr), theirs])).map(median));
  }
  return rows;
}

export async function run() {
  const rows = Object.entries(EXPRESSIONS).map(([name, source]) => {
    const expected = answers(ENGINES[0], source);
    return {
      name,
      timers: ENGINES.map((engine) => (agrees(engine, source, expected) ? timer(engine, source) : () => NaN)),
    };
  });
  // Everything runs once first: a server's engine has seen many expressions, and is compiled for all of them.
  const timers = rows.flatMap((row) => row.timers);
  await interleave(2, timers);
  const medians = (await interleave(ROUNDS, timers)).map(median);
  const times = rows.map((_, row) => medians.slice(row * ENGINES.length, (row + 1) * ENGINES.length));
  const speeds = ENGINES.map((_, engine) =>
    geometricMean(times.map((row) => row[engine] / row[0]).filter(Number.isFinite)),
  );

  const inGo = await besideCelref();
  speeds.push(geometricMean(inGo.map(([ours, theirs]) => theirs / ours)));
  inGo.forEach(([, theirs], row) => times[row].push(theirs));

  printTable([
    ["ns an evaluation (-: unsupported or wrong)", ...ENGINES.map(({ name }) => name), "celref"],
    ...rows.map(({ name }, row) => [name, ...times[row].map((ns) => (Number.isNaN(ns) ? "-" : ns.toFixed(0)))]),
    ["time beside ours, geometric mean", ...speeds.map((speed) => speed.toFixed(2))],
  ]);
  return [
    { what: `speed beside ${ENGINES[1].name}`, ratio: speeds[1], atLeast: 1 },
    { what: "speed beside celref", ratio: speeds.at(-1), atLeast: 5 },
  ];
}
