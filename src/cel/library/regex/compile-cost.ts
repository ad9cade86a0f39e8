// Compiling cannot be interrupted, so its cost is read from the pattern's text beforehand. The reading only has to
// err on the high side for a valid pattern; the engine refuses any other before it expands a repeat.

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
  /\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}?|\\.|\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]])*\]?|\{(\d+)(?:,(\d*))?\}|./gs;

/** At least as many instructions as the pattern compiles to. */
function instructionBound(source: string): number {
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
      size += "*+?|".includes(token) ? 2 : 1;
      last = "*+?".includes(token) ? last + 2 : 1;
    }
  }
  return outer.reduce((sum, each) => sum + each, size + 3);
}

function count(source: string, pattern: RegExp): number {
  return source.match(pattern)?.length ?? 0;
}

export function compileCost(source: string): number {
  const folded = /\(\?[msU]*i/.test(source) ? count(source, /-(?:\\x\{|[\u0100-\uffff])/g) : 0;
  const classes = UNICODE_CLASS_COST * count(source, /\\p/gi) + FOLDED_RANGE_COST * folded;
  // At each `[:` the engine searches the rest of the pattern for the end of a name.
  const searches = Math.floor((count(source, /\[:/g) * source.length) / 1000);
  return BASE_COST + source.length + classes + searches + INSTRUCTION_COST * instructionBound(source);
}
