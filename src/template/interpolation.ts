import { findClosingBrace } from "../cel/internal.js";
import { DiagnosticError } from "../json/index.js";

/** Literal text, or the CEL between `${` and `}` with its place in the string. */
export type Segment = string | { readonly source: string; readonly start: number };

export const ESCAPE_ADVICE = "; if this is another tool's variable, write $${ for a literal ${";

function closingBrace(text: string, open: number): number {
  let close = -1;
  let reason = { offset: open, message: "this ${ is never closed" };
  try {
    close = findClosingBrace(text, open + 2);
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    reason = { ...reason, ...error.diagnostics[0] };
  }
  if (close >= 0) return close;
  throw new DiagnosticError([{ severity: "error", offset: reason.offset, message: reason.message + ESCAPE_ADVICE }]);
}

/** It throws `DiagnosticError`, with an offset into the text. */
export function splitInterpolation(text: string): Segment[] {
  const segments: Segment[] = [];
  let literal = "";
  let at = 0;
  for (let open = text.indexOf("${"); open >= 0; open = text.indexOf("${", at)) {
    if (open > at && text[open - 1] === "$") {
      literal += `${text.slice(at, open)}{`;
      at = open + 2;
      continue;
    }
    const close = closingBrace(text, open);
    segments.push(literal + text.slice(at, open), { source: text.slice(open + 2, close), start: open + 2 });
    literal = "";
    at = close + 1;
  }
  return [...segments, literal + text.slice(at)].filter((segment) => segment !== "");
}
