import { encodeUtf8 } from "../values/bytes.js";
import { syntaxError } from "./error.js";

const SIMPLE_ESCAPES = new Map(
  Object.entries({ a: 7, b: 8, f: 12, n: 10, r: 13, t: 9, v: 11, "\\": 92, "?": 63, '"': 34, "'": 39, "`": 96 }),
);
const NUMERIC_ESCAPE = /[xX][0-9a-fA-F]{2}|[0-3][0-7]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}/y;

/** Text as written, or the code that an escape stands for. */
type Piece = string | number;

function readEscape(source: string, at: number, bytes: boolean): [code: number, end: number] {
  const simple = SIMPLE_ESCAPES.get(source.charAt(at + 1));
  if (simple !== undefined) return [simple, at + 2];
  NUMERIC_ESCAPE.lastIndex = at + 1;
  const [escape] = NUMERIC_ESCAPE.exec(source) ?? [];
  if (escape === undefined) {
    throw syntaxError(source, at, "unknown escape; write \\\\ for a backslash, or use a raw string such as r'\\d'");
  }
  const code = /^\d/.test(escape) ? parseInt(escape, 8) : parseInt(escape.slice(1), 16);
  if (bytes && escape.length > 3) throw syntaxError(source, at, "a bytes literal cannot hold a Unicode escape");
  if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) throw syntaxError(source, at, "not a Unicode code point");
  return [code, at + 1 + escape.length];
}

/** Reads the string or bytes literal whose prefix, such as `r` or none, starts at `start`. */
export function readString(source: string, start: number, prefix: string): [value: string | Uint8Array, end: number] {
  const raw = /r/i.test(prefix);
  const bytes = /b/i.test(prefix);
  const mark = source.charAt(start + prefix.length);
  const quote = source.startsWith(mark.repeat(3), start + prefix.length) ? mark.repeat(3) : mark;
  const pieces: Piece[] = [];
  let at = start + prefix.length + quote.length;
  let from = at;
  // Half a surrogate pair has no escape to print it with, and Kubernetes reads it as U+FFFD.
  const takeText = (): number => pieces.push(source.slice(from, at).replace(/\r\n?/g, "\n").toWellFormed());
  while (!source.startsWith(quote, at)) {
    const char = source[at];
    if (char === undefined || (quote === mark && (char === "\n" || char === "\r"))) {
      throw syntaxError(source, start, `the string has no closing ${quote}`);
    }
    if (char !== "\\" || raw) {
      at++;
      continue;
    }
    takeText();
    const [code, end] = readEscape(source, at, bytes);
    pieces.push(code);
    from = at = end;
  }
  takeText();
  const value = bytes
    ? Uint8Array.from(pieces.flatMap((piece) => (typeof piece === "string" ? [...encodeUtf8(piece)] : piece)))
    : pieces.map((piece) => (typeof piece === "string" ? piece : String.fromCodePoint(piece))).join("");
  return [value, at + quote.length];
}
