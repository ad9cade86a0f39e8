import { metadataOf, textOf } from "../admission/index.js";
import { printYaml, type JsonObject } from "../json/index.js";
import type { ManifestFile } from "../files/index.js";
import { rewriteFile, type ResultOf } from "./apply-output.js";
import { hasColour } from "./diagnostics.js";
import { unifiedDiff } from "./text-diff.js";

const COLOURS: Record<string, number> = { "+": 32, "-": 31, "@": 36 };

/** A diff of each file that changes, with the file's own line numbers, and one of each generated resource. */
export function manifestDiffs(files: readonly ManifestFile[], resultOf: ResultOf): string {
  const diffs = files.flatMap((file) => {
    const documents = rewriteFile(file, resultOf);
    const [before, after] = [documents.map(({ source }) => source), documents.map(({ text }) => text)];
    const changes = unifiedDiff(before.join(""), after.join(""), { before: file.name, after: file.name });
    return [changes, ...documents.flatMap(({ generated }) => generated.map(addition))];
  });
  return (hasColour(process.stdout) ? diffs.map(colour) : diffs).join("");
}

function addition(object: JsonObject): string {
  const { namespace, name } = metadataOf(object);
  const path = ["generated", ...[namespace, object.kind, name].map(textOf)].filter(Boolean).join("/");
  return unifiedDiff("", printYaml(object), { before: "/dev/null", after: `${path}.yaml` });
}

function colour(diff: string): string {
  const lines = diff.split("\n").map((line, index) => {
    const code = index < 2 ? 1 : COLOURS[line.charAt(0)];
    return code === undefined || line === "" ? line : `\x1b[${code}m${line}\x1b[0m`;
  });
  return lines.join("\n");
}
