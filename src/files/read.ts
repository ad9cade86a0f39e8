import { readFileSync, readSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { decodeText, DiagnosticError, isObject, parseDocuments, subdocument } from "../json/index.js";
import type { Diagnostic, SourceDocument } from "../json/index.js";
import { findFiles, STANDARD_INPUT, type Found } from "./walk.js";

/** The text of a file, or of standard input for `-`. Throws a `DiagnosticError` if it cannot be read. */
export function readText(path: string): string {
  let bytes: Uint8Array;
  try {
    bytes = path === STANDARD_INPUT ? readStandardInput() : readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
  return decodeText(bytes, nameOf(path));
}

/** The documents in files and folders, with each `List` as its items. One `DiagnosticError` holds every file's errors. */
export function readDocuments(paths: readonly string[]): SourceDocument[] {
  const { documents, faults } = readEveryFile(paths);
  if (faults.length > 0) throw new DiagnosticError(faults);
  return documents;
}

/** The documents of the files that can be read, and what is wrong with the others. */
export function readEveryFile(paths: readonly string[]): { documents: SourceDocument[]; faults: Diagnostic[] } {
  const faults: (readonly Diagnostic[])[] = [];
  const documents = findFiles(paths).flatMap((found) => {
    try {
      return readFile(found);
    } catch (error) {
      if (!(error instanceof DiagnosticError)) throw error;
      faults.push(error.diagnostics);
      return [];
    }
  });
  return { documents, faults: faults.flat() };
}

function readFile({ path, error }: Found): SourceDocument[] {
  if (error !== undefined) throw unreadable(path, error);
  return parseDocuments(readText(path), nameOf(path)).flatMap(itemsOf);
}

function itemsOf(document: SourceDocument): SourceDocument[] {
  const { value } = document;
  if (!isObject(value) || typeof value.kind !== "string" || !value.kind.endsWith("List")) return [document];
  const { apiVersion, kind, items } = value;
  if (!Array.isArray(items)) return kind === "List" && (items ?? null) === null ? [] : [document];
  return items.flatMap((item, index) => {
    const part = subdocument(document, ["items", index]);
    // The API server leaves the type out of the items of a list such as PodList.
    if (kind === "List" || !apiVersion || !isObject(item) || "kind" in item) return itemsOf(part);
    return [{ ...part, value: { apiVersion, kind: kind.slice(0, -"List".length), ...item } }];
  });
}

function nameOf(path: string): string {
  return path === STANDARD_INPUT ? "<stdin>" : path;
}

function unreadable(path: string, error: unknown): DiagnosticError {
  const { errno = 0, code, message } = error as NodeJS.ErrnoException;
  const cause = code === "EISDIR" ? "it is a folder" : (getSystemErrorMap().get(errno)?.[1] ?? message);
  return new DiagnosticError([{ severity: "error", message: `cannot read ${nameOf(path)}: ${cause}` }]);
}

/** `readFileSync(0)` gives up if standard input is non-blocking and its writer is slow. */
function readStandardInput(): Buffer {
  const chunks: Buffer[] = [];
  const buffer = Buffer.alloc(65536);
  for (;;) {
    try {
      const length = readSync(0, buffer);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(buffer.subarray(0, length)));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EOF") return Buffer.concat(chunks);
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}
