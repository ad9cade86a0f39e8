// Shows that converted policies give the verdicts of the originals.
// usage: npx tsx scripts/compare-converted.ts FOLDER    Each case is a folder with policy.yaml and cases.jsonl.
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { compileSet, convertPolicies, requestFor, reviewManifest, type CompiledSet } from "../src/admission/index.js";
import { readDocuments, readText } from "../src/files/index.js";
import { parseDocuments, parseJson, printYaml, type Json, type JsonObject } from "../src/json/index.js";

/** Who speaks, as in `ClusterTemplate limits denied request: `, is meant to change. */
function words(message: string): string {
  return message.replace(/\w+AdmissionPolicy '[^']*' with binding '[^']*'|ClusterTemplate [a-z\d.-]+/g, "");
}

function verdictOf(set: CompiledSet, manifest: Json): object {
  const { allowed, message = "", warnings, object } = reviewManifest(set, requestFor(set, manifest, {}), manifest);
  const given = warnings.filter((warning) => !warning.includes("failed and was ignored"));
  return { allowed, message: words(message), warnings: given.map(words), object };
}

const root = process.argv[2]!;
const files = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith("cases.jsonl"));
const totals = { same: 0, refused: 0, warned: 0, unexplained: 0 };
for (const folder of files.map(dirname).sort()) {
  const input = readDocuments([join(root, folder, "policy.yaml")]);
  const { documents, diagnostics } = convertPolicies(input);
  const before = compileSet(input);
  const after = compileSet(documents.flatMap(({ value }) => parseDocuments(printYaml(value))));
  const refusal = after.diagnostics.find(({ severity }) => severity === "error");
  const lines = readText(join(root, folder, "cases.jsonl"))
    .split("\n")
    .filter(Boolean);
  const manifests = lines.map((line) => (parseJson(line) as JsonObject).object!);
  const differing = manifests.filter(
    (each) => refusal ?? !isDeepStrictEqual(verdictOf(before, each), verdictOf(after, each)),
  );
  totals.same += manifests.length - differing.length;
  if (differing.length === 0) continue;
  const outcome = diagnostics.length === 0 ? "unexplained" : refusal ? "refused" : "warned";
  totals[outcome] += differing.length;
  const reason = refusal?.message ?? diagnostics.map(({ message }) => message).join("; ");
  console.log(`${outcome}: ${folder}, ${differing.length} of ${manifests.length}: ${reason}`);
}
console.log(totals);
process.exitCode = totals.unexplained > 0 || totals.same === 0 ? 1 : 0;
