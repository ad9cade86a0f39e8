import { readFileSync, realpathSync, renameSync, statSync, writeFileSync } from "node:fs";
import type { Expectation } from "../../api/index.js";
import { decodeText, DiagnosticError, isObject, jsonEquals, parseDocuments } from "../../json/index.js";
import type { Json, JsonObject } from "../../json/index.js";
import { splitDocuments } from "../../json/rewrite-stream.js";
import { rewrite } from "../../json/rewrite.js";
import { align } from "../../patch/align.js";
import { faultAt } from "./setting.js";

/** The expectation that a case of a test is to have. */
export interface Correction {
  readonly test: Json;
  readonly index: number;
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
    const documents = parseDocuments(original, file);
    const pieces = splitDocuments(original, documents).map((source, index) => {
      const document = documents[index]!;
      const text = rewrite(source, document.value, withCorrections(document.value, corrections), align);
      if (text !== undefined) return text;
      throw faultAt(document, [], "cannot update this test and keep its layout; edit it by hand");
    });
    const encode = ENCODERS.find((each) => each(original).equals(bytes)) ?? ENCODERS[0]!;
    const target = realpathSync(file);
    const temporary = `${target}.${process.pid}.tmp`;
    writeFileSync(temporary, encode(pieces.join("")), { mode: statSync(target).mode });
    renameSync(temporary, target);
  } catch (error) {
    if (!(error instanceof Error && "errno" in error)) throw error;
    throw new DiagnosticError([{ severity: "error", message: `cannot update ${file}: ${error.message}` }]);
  }
}

/** A document is a test, a `List` that may hold some, or something else. */
function withCorrections(value: Json, corrections: readonly Correction[]): Json {
  if (!isObject(value)) return value;
  const { items, cases } = value;
  if (Array.isArray(items)) return { ...value, items: items.map((item) => withCorrections(item, corrections)) };
  const own = corrections.filter(({ test }) => jsonEquals(test, value));
  if (own.length === 0) return value;
  const corrected = (cases as JsonObject[]).map((testCase, at) => {
    const expect = own.find(({ index }) => index === at)?.expect;
    return expect ? { ...testCase, expect: expect as JsonObject } : testCase;
  });
  return { ...value, cases: corrected };
}
