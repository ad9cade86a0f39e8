import { printJson, printYaml, type Json, type JsonObject, type SourceDocument } from "../json/index.js";
import { joinDocuments, reprint, splitDocuments, type Piece } from "../json/rewrite-stream.js";
import { rewrite } from "../json/rewrite.js";
import { align } from "../patch/align.js";
import type { ManifestFile } from "../files/index.js";

/** What became of a manifest. */
export type ResultOf = (manifest: SourceDocument) => { object: Json; generated: readonly JsonObject[] };

export interface Rewritten extends Piece {
  readonly source: string;
  readonly generated: readonly JsonObject[];
}

/** The documents of a file, each with its new text. */
export function rewriteFile({ text, holders }: ManifestFile, resultOf: ResultOf): Rewritten[] {
  if (holders.length === 0) return text.trim() === "" ? [] : [{ source: text, text, generated: [] }];
  const documents = holders.map(({ document }) => document);
  const sources = splitDocuments(text, documents);
  return holders.map(({ document, manifests, fill }, index) => {
    const source = sources[index]!;
    const value = fill((manifest) => resultOf(manifest).object);
    const generated = manifests.flatMap((manifest) => resultOf(manifest).generated);
    // A stream of JSON must stay JSON.
    const anew = (): string => (/^\s*\{\s*"/.test(source) ? `${printJson(value, 2)}\n` : reprint(source, value));
    return { source, value, generated, text: rewrite(source, document.value, value, align) ?? anew() };
  });
}

/** The files as one stream, with what a document generates after it. */
export function manifestStream(files: readonly ManifestFile[], resultOf: ResultOf): string {
  const documents = files.flatMap((file) => rewriteFile(file, resultOf));
  const pieces = documents.flatMap((document) => [
    document,
    ...document.generated.map((value) => ({ text: printYaml(value), value })),
  ]);
  const oneText = files.length === 1 && pieces.length === documents.length;
  return oneText ? pieces.map(({ text }) => text).join("") : joinDocuments(pieces);
}
