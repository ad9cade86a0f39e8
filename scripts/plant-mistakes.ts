// Plants mistakes in admission policies, one at a time, and counts those that loading names.
// Usage: npx tsx scripts/plant-mistakes.ts FOLDER…
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compileSet } from "../src/admission/index.js";
import { formatPath, isObject, parseDocuments, type Diagnostic, type Json, type Path } from "../src/json/index.js";

/** Each replaces the first match in one expression. */
const MISTAKES: readonly (readonly [name: string, pattern: RegExp, replacement: string])[] = [
  ["misspelt top field", /\bobject\.spec\b/, "object.sepc"],
  ["misspelt nested field", /(?<=object[\w.]*\.spec)\.containers\b/, ".contianers"],
  ["misspelt metadata field", /(?<=object\.metadata\.\??)(label|annotation)s\b/, "$1z"],
  ["misspelt field of a loop's item", /\b(container|c|volume|vol|v)\.(\w{3})(\w)(\w+)/, "$1.$2$4"],
  ["misspelt field inside has", /(?<=has\([\w.]+\.\w{3})\w(?=\w+\))/, ""],
  ["wrong case", /\.securityContext\b/, ".securitycontext"],
  ["level left out", /(?<=object[\w.]*)\.template\.spec\./, ".template."],
  ["field of a list", /\.containers\.(all|exists|map)\(/, ".containers.name.$1("],
  ["misspelt field of params", /\bparams\.(\w)(\w)/, "params.$2$1"],
  ["misspelt kind", /(?<=object\.kind [!=]= ['"])(\w)(\w)(\w)/, "$1$3$2"],
  ["boolean compared with a string", /(?<=\.\w+ [!=]= )(true|false)\b/, "'$1'"],
  ["string function on an object", /\bobject\.spec\.([\w.]+)\.(all|exists)\(/, "object.spec.lowerAscii().$1.$2("],
  ["misspelt field in Object{…}", /(?<=Object\.[\w.]+\{\s*\w{2})\w(?=\w*:)/, ""],
  ["misnamed Object type", /\bObject\.(\w)(\w)(\w+)\s*\{/, "Object.$2$1$3{"],
  ["number for a string", /(?<=Object[\s\S]*\b\w+['"]?: )(["'])[^"']*\1(?=\s*[,}])/, "7"],
  ["string for a boolean", /(?<=\b\w+['"]?: )(true|false)(?=\s*[,}])/, "'$1'"],
  ["keyed item without its key", /(?<=Object\.[\w.]*(?:ontainers|volumes)\{\s*)name: [^,]+,/, ""],
  ["misspelt enum value", /(?<=: ["'])(Always|Default|RuntimeDefault|IfNotPresent)(?=["'])/, "$1x"],
  ["misspelt patch op", /(?<=op: ["'])(add|replace|remove)/, "$1d"],
  ["misspelt patch path", /(?<=path: ["']\/(?:spec|metadata)\/\w{2})\w/, ""],
];

function expressionsIn(value: Json, path: Path): [Path, string][] {
  if (typeof value === "string") return path.at(-1) === "expression" ? [[path, value]] : [];
  if (Array.isArray(value)) return value.flatMap((item, index) => expressionsIn(item, [...path, index]));
  return isObject(value) ? Object.entries(value).flatMap(([key, item]) => expressionsIn(item, [...path, key])) : [];
}

function replaced(value: Json, [step, ...rest]: Path, text: string): Json {
  if (step === undefined) return text;
  if (Array.isArray(value)) return value.with(step as number, replaced(value[step as number]!, rest, text));
  return isObject(value) ? { ...value, [step]: replaced(value[step]!, rest, text) } : value;
}

function diagnose(values: readonly Json[]): readonly Diagnostic[] {
  return compileSet(values.map((value) => ({ value }))).diagnostics;
}

/** Whether a new finding is in the expression that was changed; `undefined` if the mistake has no place here. */
function plant(values: readonly Json[], pattern: RegExp, replacement: string): boolean | undefined {
  const [path, source] = expressionsIn([...values], []).find(([, text]) => pattern.test(text)) ?? [];
  if (path === undefined || source === undefined) return undefined;
  const before = new Set(diagnose(values).map(({ message }) => message));
  const after = diagnose(replaced([...values], path, source.replace(pattern, replacement)) as Json[]);
  return after.some((each) => !before.has(each.message) && formatPath(each.path ?? []) === formatPath(path.slice(1)));
}

const policies = process.argv.slice(2).flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".yaml"))
    .map((name) => join(folder, name))
    .map((file) => ({ file, values: parseDocuments(readFileSync(file, "utf8"), file).map(({ value }) => value) })),
);
if (policies.length === 0) throw new Error("name a folder that holds policies in .yaml files");

let [named, planted] = [0, 0];
for (const [name, pattern, replacement] of MISTAKES) {
  const results = policies.map(({ file, values }) => ({ file, found: plant(values, pattern, replacement) }));
  const hits = results.filter(({ found }) => found === true).length;
  const misses = results.filter(({ found }) => found === false);
  named += hits;
  planted += hits + misses.length;
  console.log(`${name}: ${hits} of ${hits + misses.length}`);
  for (const { file } of misses) console.log(`  missed in ${file}`);
}
console.log(`${named} of ${planted} mistakes named in ${policies.length} files`);
