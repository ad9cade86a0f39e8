import { spawnSync } from "node:child_process";
import { DYN, Environment } from "../../../src/cel/index.js";
import { isObject, parseJson, printJson } from "../../../src/json/index.js";
import { Generator } from "./expressions.js";
import { outcomeOf } from "./outcome.js";
import { DATA } from "./values.js";

const environment = new Environment({ variables: { data: DYN } });

/** Of cel-go's extensions, Kubernetes does not have these. */
export const inKubernetes = (name, id) => !/^(math|base64|json|regex|cel)\./.test(name) && id !== "string_reverse";

/** Puts one JSON question a line to a reference program. */
export function ask(program, questions) {
  const input = questions.map((question) => `${printJson(question)}\n`).join("");
  const { stdout, status, stderr } = spawnSync(program, { input, encoding: "utf8", maxBuffer: 1 << 30 });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return stdout
    .trimEnd()
    .split("\n")
    .map((line) => parseJson(line));
}

/** JSON does not say whether a large whole number is a double, so those are compared as doubles. */
export function same(ours, theirs) {
  if (typeof ours === "number" && typeof theirs === "bigint") return ours === Number(theirs);
  if (Array.isArray(ours))
    return Array.isArray(theirs) && ours.length === theirs.length && ours.every((each, i) => same(each, theirs[i]));
  if (!isObject(ours) || !isObject(theirs)) return ours === theirs;
  return (
    Object.keys(ours).length === Object.keys(theirs).length &&
    Object.keys(ours).every((key) => same(ours[key], theirs[key]))
  );
}

/** Differences that docs/cel.md owns up to. */
const EXPLAINED = [
  {
    name: "cel-go picks an overload before it knows the type of what came out of a dyn list or optional",
    applies: (expression, ours, theirs) =>
      !ours.error &&
      /^no such overload: \w+\(/.test(theirs.error) &&
      /(data\.\w+|dyn\(.*)\)*\.(distinct|reverse|slice|sort|flatten|first|last|value)\(/.test(expression),
  },
  {
    name: "cel-go's check of format refuses a literal with optional items",
    applies: (expression, ours, theirs) => !ours.error && /string clause .* was given optional_type/.test(theirs.error),
  },
  {
    name: "Kubernetes overflows when it subtracts the least int from a quantity",
    applies: (expression) => /\.sub\(\(?-9223372036854775808/.test(expression),
  },
  {
    name: "cel-go fails on a missing key in an optional that came out of a list or map",
    applies: (expression, ours, theirs) =>
      !ours.error && /^(no such key|index out of bounds)/.test(theirs.error) && /(\[|: )optional\.of/.test(expression),
  },
  {
    name: "cel-go checks the text of matches(text, pattern) as if it were the pattern",
    applies: (expression, ours, theirs) =>
      !ours.error && /invalid matches argument/.test(theirs.error) && expression.includes("(matches("),
  },
];

/** Runs generated expressions here and in celref. */
export function compareWithCelref(celref, seed, count) {
  const generator = new Generator(seed, environment, inKubernetes);
  const expressions = Array.from({ length: count }, () => generator.next());
  const answers = ask(
    celref,
    expressions.map((expr) => ({ expr, data: DATA })),
  );
  const tally = { values: 0, errors: 0, closeCosts: 0, explained: {}, differences: [] };
  expressions.forEach((expression, index) => {
    const [ours, theirs] = [outcomeOf(environment, expression), answers[index]];
    if (ours.error && theirs.error) return void tally.errors++;
    if (!ours.error && !theirs.error && ours.type === theirs.type && same(ours.value, theirs.value)) {
      tally.values++;
      const [low, high] = [ours.cost, theirs.cost].sort((a, b) => a - b);
      if (high <= 2 * low || high - low <= 10) tally.closeCosts++;
      return;
    }
    const known = EXPLAINED.find(({ applies }) => applies(expression, ours, theirs));
    if (known) tally.explained[known.name] = (tally.explained[known.name] ?? 0) + 1;
    else tally.differences.push({ expression, ours, theirs });
  });
  return tally;
}
