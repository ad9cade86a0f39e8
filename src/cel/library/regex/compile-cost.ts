// Compiling cannot be interrupted, so its cost is read from the pattern's text beforehand. The reading only has to
// err on the high side for a valid pattern; the engine refuses any other before it expands a repeat.

import type { Price } from "../cache.js";

const BASE_COST = 20;
const INSTRUCTION_COST = 2;
/** `\pL` and its like are tables of hundreds of ranges. */
const UNICODE_CLASS_COST = 500;
/** Ignoring case, a range is folded one code point at a time. */
const FOLDED_RANGE_COST = 20_000;

/** RE2 refuses more copies than this, however the repeats are nested. */
const MAX_COPIES = 1000;

/** Quoted text, an escape, a class, a counted repeat or one character. An unclosed one runs to the end. */
const TOKEN =
  /\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}?|\\[pP]?.|\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]])*\]?|\{(\d+)(?:,(\d*))?\}|./gs;

/** At least as many instructions as the pattern compiles to, with each character or class counted by its weight. */
function instructionBound(source: string, weigh: (token: string) => number): number {
  const outer: number[] = [];
  let size = 0;
  /** The part of `size` that a repeat would apply to. */
  let last = 0;
  for (const [token, min, max] of source.matchAll(TOKEN)) {
    if (token === "(") {
      outer.push(size);
      size = 0;
    } else if (token === ")") {
      last = size + 3;
      size = (outer.pop() ?? 0) + last;
    } else if (min !== undefined) {
      const copies = Math.min(MAX_COPIES, Math.max(1, Number(min), Number(max ?? 0)));
      size += (last + 1) * copies - last + 1;
      last = (last + 1) * copies + 1;
    } else if (token.startsWith("\\Q")) {
      size += token.length;
      last = Math.max(last, 1);
    } else {
      const weight = "*+?|".includes(token) ? 2 : weigh(token);
      size += weight;
      last = "*+?".includes(token) ? last + 2 : weight;
    }
  }
  return outer.reduce((sum, each) => sum + each, size + 3);
}

function count(source: string, pattern: RegExp): number {
  return source.match(pattern)?.length ?? 0;
}

const IGNORES_CASE = /\(\?[msU]*i/;

/** Every copy of a class has its ranges read again. */
function rangesWeight(token: string): number {
  return token.length === 1 ? 1 : 1 + (token.length >> 5) + 50 * count(token, /\\p/gi);
}

function compileEffort(source: string): number {
  const folding = IGNORES_CASE.test(source)
    ? 1000 * count(source, /-(?:\\|[\x80-\xff])|\\p/gi) + 150 * count(source, /-|\\[wsd]|\[:/gi)
    : 0;
  const tables = 1500 * count(source, /\\p/gi);
  return 400 + 4 * source.length + tables + folding + 10 * instructionBound(source, rangesWeight);
}

export function compilePrice(source: string): Price {
  const cost = compileCost(source);
  return { cost, effort: 2 * cost + compileEffort(source) };
}

function compileCost(source: string): number {
  const folded = IGNORES_CASE.test(source) ? count(source, /-(?:\\x\{|[\u0100-\uffff])/g) : 0;
  const classes = UNICODE_CLASS_COST * count(source, /\\p/gi) + FOLDED_RANGE_COST * folded;
  // At each `[:` the engine searches the rest of the pattern for the end of a name.
  const searches = Math.floor((count(source, /\[:/g) * source.length) / 1000);
  return BASE_COST + source.length + classes + searches + INSTRUCTION_COST * instructionBound(source, () => 1);
}
