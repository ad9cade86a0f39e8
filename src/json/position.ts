import type { Diagnostic, SourceDocument, SourceLocation } from "./diagnostic.js";
import { getKey, isObject, type Json, type Path } from "./value.js";

/** The line and column of an offset, which counts UTF-16 units. */
export function positionIn(text: string, offset: number, file?: string): SourceLocation {
  let line = 1;
  let start = 0;
  let end = text.indexOf("\n");
  for (; end >= 0 && end < offset; end = text.indexOf("\n", start)) {
    line++;
    start = end + 1;
  }
  let column = 1;
  for (let at = start; at < Math.min(offset, text.length); at += text.codePointAt(at)! > 0xffff ? 2 : 1) column++;
  const whole = text.slice(start, end < 0 ? undefined : end).replace(/\r$/, "");
  return { ...(file !== undefined && { file }), line, column, text: whole };
}

/** The diagnostic with its `location`, if the document came from text. */
export function locateIn(document: SourceDocument, diagnostic: Diagnostic): Diagnostic {
  if (document.locate === undefined || diagnostic.location !== undefined) return diagnostic;
  const { path = [], key, offset } = diagnostic;
  return { ...diagnostic, location: document.locate({ path, key, offset }) };
}

/** The part of a document at a path, which still knows its place in the text. A missing part is null. */
export function subdocument(document: SourceDocument, path: Path): SourceDocument {
  const value = path.reduce(child, document.value);
  const { locate } = document;
  return locate ? { value, locate: (place) => locate({ ...place, path: [...path, ...place.path] }) } : { value };
}

function child(parent: Json, step: string | number): Json {
  if (typeof step === "number") return Array.isArray(parent) ? (parent[step] ?? null) : null;
  return isObject(parent) ? (getKey(parent, step) ?? null) : null;
}
