import { readFileSync, realpathSync, renameSync, statSync, writeFileSync } from "node:fs";
import { isMap, isNode, parseAllDocuments, visit, type YAMLMap } from "yaml";
import type { Expectation } from "../../api/index.js";
import { decodeText, DiagnosticError, isObject, jsonEquals, parseDocuments, positionIn } from "../../json/index.js";
import type { Json, JsonObject, SourceDocument } from "../../json/index.js";
import { faultAt } from "./setting.js";
import { spliceMap } from "./splice.js";

/** A case, and the expectation that it is to have. */
export interface Correction {
  readonly document: SourceDocument;
  readonly expect: Expectation;
}

const ENCODERS: readonly ((text: string) => Buffer)[] = [
  (text: string): Buffer => Buffer.from(text),
  (text: string): Buffer => Buffer.from(text, "utf16le"),
  (text: string): Buffer => Buffer.from(text, "utf16le").swap16(),
].flatMap((encode) => [encode, (text: string): Buffer => encode(`\ufeff${text}`)]);

/** Rewrites expectations in one file, and keeps its encoding and line ends. It throws rather than change more. */
export function updateFile(file: string, corrections: readonly Correction[]): void {
  try {
    const bytes = readFileSync(file);
    const original = decodeText(bytes, file);
    // From the last case up, so that the places of the others stay true.
    const text = corrections.reduceRight(correct, original.replace(/\r\n?/g, "\n"));
    const encode = ENCODERS.find((each) => each(original).equals(bytes)) ?? ENCODERS[0]!;
    const target = realpathSync(file);
    const temporary = `${target}.${process.pid}.tmp`;
    const ended = original.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text;
    writeFileSync(temporary, encode(ended), { mode: statSync(target).mode });
    renameSync(temporary, target);
  } catch (error) {
    if (!(error instanceof Error && "errno" in error)) throw error;
    throw new DiagnosticError([{ severity: "error", message: `cannot update ${file}: ${error.message}` }]);
  }
}

function correct(source: string, { document, expect }: Correction): string {
  const before = document.value as JsonObject;
  const after = { ...before, expect: expect as JsonObject };
  const map = findCase(source, document);
  const splices = map ? spliceMap(source, map, before, after) : [];
  const text = splices.reduceRight((all, { start, end, text }) => all.slice(0, start) + text + all.slice(end), source);
  if (changesOnly(source, text, before, after)) return text;
  const message = "cannot update this case without changing more, as where an anchor shares it; edit it by hand";
  throw faultAt(document, ["expect"], message);
}

function findCase(source: string, document: SourceDocument): YAMLMap.Parsed | undefined {
  const { line, column } = document.locate!({ path: ["name"], key: true });
  let found: YAMLMap.Parsed | undefined;
  for (const tree of parseAllDocuments(source, { schema: "failsafe" })) {
    visit(tree, {
      Pair(_, { key }, parents) {
        if (!isNode(key) || key.toJSON() !== "name") return;
        const place = positionIn(source, key.range![0]);
        const parent = parents.at(-1);
        if (place.line === line && place.column === column && isMap(parent)) found = parent as YAMLMap.Parsed;
      },
    });
  }
  return found;
}

/** Whether the two texts differ in exactly one value, from `before` to `after`. */
function changesOnly(source: string, text: string, before: Json, after: Json): boolean {
  const valuesOf = (each: string): Json[] => parseDocuments(each).map(({ value }) => value);
  const differsSo = (a: Json | undefined, b: Json | undefined): boolean => {
    if (jsonEquals(a, before)) return jsonEquals(b, after);
    if (!(isObject(a) && isObject(b)) && !(Array.isArray(a) && Array.isArray(b))) return false;
    const [left, right] = [a as JsonObject, b as JsonObject];
    const keys = [...new Set([...Object.keys(a), ...Object.keys(b)])];
    const [key, second] = keys.filter((each) => !jsonEquals(left[each], right[each]));
    return key !== undefined && second === undefined && differsSo(left[key], right[key]);
  };
  try {
    return differsSo(valuesOf(source), valuesOf(text));
  } catch (error) {
    if (error instanceof DiagnosticError) return false;
    throw error;
  }
}
