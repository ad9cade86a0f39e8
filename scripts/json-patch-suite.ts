// Runs the RFC 6902 suite of github.com/json-patch/json-patch-tests. Where Kubernetes differs, a case must do as it does.
// With --cluster, a real API server is given each case too, in a MutatingAdmissionPolicy, and must agree.
// usage: npx tsx scripts/json-patch-suite.ts FOLDER [--cluster]
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { jsonEquals, type Json, type JsonObject } from "../src/json/index.js";
import { applyJsonPatch, PatchError } from "../src/patch/index.js";
import { askBoth, custom } from "../test/patch/api-server.js";
import { startCluster } from "../test/support/cluster.js";

interface Case {
  readonly id: string;
  readonly doc: Json;
  readonly patch: JsonObject[];
  readonly expected?: Json;
  readonly error?: string;
  readonly disabled?: boolean;
}

/** A patch is skipped when one of its tests fails. */
type Outcome = "refused" | "skipped" | { readonly result: Json };

/** What kube-apiserver does instead, and the cases in which `--cluster` shows it, by file and index. */
const DIFFERENCES: readonly (readonly [string, "refused" | "skipped" | "applied", string[]])[] = [
  ["a failed test is no error", "skipped", ["spec_tests 9", "spec_tests 15", "tests 55"]],
  ["add cannot take the empty path", "refused", ["tests 11", "tests 12", "tests 63"]],
  ["a negative index counts from the end", "applied", ["tests 19"]],
  ["an index may have leading zeros", "applied", ["tests 87", "tests 88"]],
  ["a missing value is null", "applied", ["tests 77", "tests 78", "tests 79"]],
  ["a missing value is null, which is not false", "skipped", ["tests 80"]],
  ["a missing key is copied as null", "applied", ["tests 82"]],
  ["the document's null does not equal a value of null", "skipped", ["tests 46"]],
];

function read(folder: string): Case[] {
  return ["spec_tests", "tests"].flatMap((file) => {
    const cases = JSON.parse(readFileSync(join(folder, `${file}.json`), "utf8")) as Case[];
    return cases.map((each, index) => ({ ...each, id: `${file} ${index}` }));
  });
}

function attempt(doc: Json, patch: JsonObject[]): Outcome {
  try {
    return { result: applyJsonPatch(doc, patch, { charge() {} }) };
  } catch (error) {
    if (error instanceof PatchError) return "refused";
    throw error;
  }
}

/** Only a failed test keeps a patch from reaching a faulty last operation. */
function outcomeOf({ doc, patch }: Case): Outcome {
  return attempt(doc, [...patch, {}]) === "refused" ? attempt(doc, patch) : "skipped";
}

/** The API server patches only resources, so the document becomes a field of one. */
function nested(operation: JsonObject): JsonObject {
  const moved = { ...operation };
  for (const field of ["path", "from"]) {
    const pointer = operation[field];
    if (typeof pointer === "string" && pointer.startsWith("/")) moved[field] = `/doc${pointer}`;
  }
  if (operation.path === "") moved.value = custom("Blob", { doc: operation.value }) as Json;
  return moved;
}

async function askApiServer(cases: readonly Case[]): Promise<Outcome[]> {
  const mark = { op: "add", path: "/applied", value: true };
  const questions = cases.map(({ doc, patch }) => ({
    object: custom("Blob", { doc }) as Json,
    patch: [...patch.map(nested), mark],
  }));
  const cluster = await startCluster();
  try {
    const answers = (await askBoth(cluster, questions)) as { theirs: JsonObject | "refused" }[];
    return answers.map(({ theirs }) =>
      typeof theirs === "string" ? theirs : theirs.applied ? { result: theirs.doc! } : "skipped",
    );
  } finally {
    await cluster.stop();
  }
}

function isExpected({ id, doc, expected = doc, error }: Case, outcome: Outcome): boolean {
  const [reason, instead] = DIFFERENCES.find(([, , ids]) => ids.includes(id)) ?? [];
  if (instead === undefined) return jsonEquals(outcome, error === undefined ? { result: expected } : "refused");
  console.log(`${id}: in Kubernetes the patch is ${instead}: ${reason}`);
  return instead === (typeof outcome === "string" ? outcome : "applied");
}

const [folder, flag] = process.argv.slice(2);
if (folder === undefined || (flag ?? "--cluster") !== "--cluster") {
  console.error("usage: npx tsx scripts/json-patch-suite.ts FOLDER [--cluster]");
  process.exit(2);
}
const all = read(folder);
const cases = all.filter(({ disabled }) => !disabled);
const theirs = flag === undefined ? undefined : await askApiServer(cases);
const failed = cases.filter((each, index) => {
  const ours = outcomeOf(each);
  const passes = isExpected(each, ours) && (theirs === undefined || jsonEquals(ours, theirs[index]));
  if (!passes) console.log(`FAILED ${each.id}: ${JSON.stringify({ ours, apiServer: theirs?.[index] })}`);
  return !passes;
});
console.log(`${all.length - cases.length} disabled by the suite itself`);
console.log(`${cases.length - failed.length} passed, ${failed.length} failed`);
process.exitCode = failed.length > 0 ? 1 : 0;
