import type { SourceDocument } from "./diagnostic.js";
import { printYaml } from "./print-yaml.js";
import { readsAs } from "./rewrite.js";
import type { Json } from "./value.js";

/** Before a `---` line, or the directives above one. */
const BOUNDARY = /(?<=\n)(?<!(?:^|\n)%.*\r?\n)(?=\ufeff?(?:%.*\r?\n)*---(?:\s|$))/;
const CONTENT = /^(?!%|(?:---|\.\.\.)?[ \t\ufeff]*(?:#|$))/m;
const OPENED = /^(?:[ \t]*(?:#.*)?\r?\n)*---(?:\s|$)/;
const JSON_START = /^(?:---)?\s*[{/]/;

/** Cuts a text into one piece for each of its documents. Empty documents stay with a neighbour. */
export function splitDocuments(text: string, documents: readonly SourceDocument[]): string[] {
  if (documents.length <= 1) return [text];
  const pieces: string[] = [];
  let pending = "";
  for (const part of text.split(BOUNDARY)) {
    pending += part;
    if (!CONTENT.test(part)) continue;
    pieces.push(pending);
    pending = "";
  }
  if (pieces.length === documents.length) return pieces.with(-1, pieces.at(-1)! + pending);
  // A stream of JSON needs no separators. Asking for places is slower.
  const lines = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (found) => found.index + found[0].length)];
  const starts = documents.map(({ locate }, index) => {
    const { line, column, text: whole } = locate!({ path: [] });
    const before = Array.from(whole)
      .slice(0, column - 1)
      .join("");
    return index === 0 ? 0 : lines[line - 1]! + (/^(?:---)?\s*$/.test(before) ? 0 : before.length);
  });
  return starts.map((start, index) => text.slice(start, starts[index + 1]));
}

/** A document printed anew, under the separator and comments that stood above it. */
export function reprint(source: string, value: Json): string {
  const heading = /^(?:(?:---|[ \t]*)(?:[ \t]*#.*)?\r?\n)*/.exec(source)![0];
  return (OPENED.test(heading) ? heading : `---\n${heading}`) + printYaml(value);
}

export interface Piece {
  readonly text: string;
  /** Absent if the text has only comments. */
  readonly value?: Json;
}

/** One YAML stream of pieces from different texts. */
export function joinDocuments(pieces: readonly Piece[]): string {
  const texts = pieces.map(({ text, value }, index) => {
    const json = JSON_START.test(text);
    // kubectl reads a stream that starts with a brace as JSON to its end.
    const separator = OPENED.test(text) || (index === 0 && !json) ? "" : text.startsWith("%") ? "...\n" : "---\n";
    const whole = separator + text + (text.endsWith("\n") ? "" : "\n");
    // JSON has escapes that kubectl's YAML lacks, and a last line feed would join a block scalar.
    const unsure = value !== undefined && (json || !text.endsWith("\n"));
    const wrong = unsure && ((json && /\\(?:\/|ud[89ab])/i.test(text)) || !readsAs(whole, value));
    return wrong ? reprint("", value) : whole;
  });
  return texts.join("");
}
