import { readFileSync, readSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { decodeText, DiagnosticError, parseDocuments } from "../json/index.js";
import type { Diagnostic, SourceDocument } from "../json/index.js";
import { holderOf, type Holder } from "./lists.js";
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

/** A file with its text and its lists, so that it can be written back. */
export interface ManifestFile {
  readonly name: string;
  readonly text: string;
  readonly holders: readonly Holder[];
}

/** The files that can be read, and what is wrong with the others. */
export function readEveryFile(paths: readonly string[]): { files: ManifestFile[]; faults: Diagnostic[] } {
  const faults: (readonly Diagnostic[])[] = [];
  const files = findFiles(paths).flatMap((found) => {
    try {
      return readFile(found);
    } catch (error) {
      if (!(error instanceof DiagnosticError)) throw error;
      faults.push(error.diagnostics);
      return [];
    }
  });
  return { files, faults: faults.flat() };
}

/** One `DiagnosticError` holds every file's errors. */
export function readFiles(paths: readonly string[]): ManifestFile[] {
  const { files, faults } = readEveryFile(paths);
  if (faults.length > 0) throw new DiagnosticError(faults);
  return files;
}

/** With each `List` as its items. */
export function documentsIn(files: readonly ManifestFile[]): SourceDocument[] {
  return files.flatMap(({ holders }) => holders.flatMap(({ manifests }) => manifests));
}

export function readDocuments(paths: readonly string[]): SourceDocument[] {
  return documentsIn(readFiles(paths));
}

function readFile({ path, error }: Found): ManifestFile {
  if (error !== undefined) throw unreadable(path, error);
  const [name, text] = [nameOf(path), readText(path)];
  return { name, text, holders: parseDocuments(text, name).map(holderOf) };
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
