import { INT, listOf, STRING } from "../../checker/types.js";
import type { Int, Meter } from "../../values/value.js";
import { defineFunction, method, surcharge, traversal, type FunctionDeclaration } from "../declare.js";
import { searchSurcharge } from "./positions.js";

const STRINGS = listOf(STRING);

function cuttingCost(text: number, separator: number): number {
  return traversal(2 * text) + searchSurcharge(text, separator);
}

function split(text: string, separator: string): string[] {
  return separator === "" ? Array.from(text) : text.split(separator);
}

/** Joins the last pieces again, so that there are no more than `limit`. A negative limit is none. */
function atMost(limit: number, pieces: string[], separator: string): string[] {
  if (limit < 0 || pieces.length <= limit) return pieces;
  return limit === 0 ? [] : [...pieces.slice(0, limit - 1), pieces.slice(limit - 1).join(separator)];
}

function replace(text: string, old: string, replacement: string, count: Int, meter: Meter): string {
  // An empty string is found at both ends too.
  const all = old === "" ? ["", ...text, ""] : text.split(old);
  const pieces = count < 0 ? all : atMost(Number(count) + 1, all, old);
  meter.charge(surcharge((pieces.length - 1) * (replacement.length - old.length), 32));
  return pieces.join(replacement);
}

/** Kubernetes charges by the size of the result, which is worked out first here. */
function join(pieces: readonly string[], separator: string, meter: Meter): string {
  let size = separator.length * Math.max(0, pieces.length - 1);
  for (const piece of pieces) size += piece.length;
  meter.charge(traversal(2 * size));
  return pieces.join(separator);
}

function joiningCost(count: number): number {
  return surcharge(count, 8);
}

export const pieceFunctions: readonly FunctionDeclaration[] = [
  defineFunction("split", {
    doc: "The pieces between the separators. With a limit, the last piece holds the rest.",
    examples: ["'a,b,c'.split(',') == ['a', 'b', 'c']", "'a=b=c'.split('=', 2) == ['a', 'b=c']"],
    bounds: ({ size }) => ({ size: size + 1, item: size }),
    overloads: [
      method([STRING, STRING], STRINGS, split, { id: "string_split_string", cost: cuttingCost }),
      method(
        [STRING, STRING, INT],
        STRINGS,
        (text, separator, limit) => atMost(Number(limit), split(text, separator), separator),
        {
          id: "string_split_string_int",
          cost: cuttingCost,
        },
      ),
    ],
  }),
  defineFunction("replace", {
    doc: "Replaces every occurrence of a string, or the first so many.",
    examples: ["'a.b.c'.replace('.', '-') == 'a-b-c'", "'a.b.c'.replace('.', '-', 1) == 'a-b.c'"],
    bounds: (text, _, replacement) => {
      const added = (text.size + 1) * replacement.size;
      return { size: text.size + added, cost: surcharge(added, 32) };
    },
    overloads: [
      method(
        [STRING, STRING, STRING],
        STRING,
        (text, old, replacement, meter) => replace(text, old, replacement, -1, meter),
        {
          id: "string_replace_string_string",
          cost: cuttingCost,
        },
      ),
      method([STRING, STRING, STRING, INT], STRING, replace, {
        id: "string_replace_string_string_int",
        cost: cuttingCost,
      }),
    ],
  }),
  defineFunction("join", {
    doc: "The strings of a list as one, with a separator between them if one is given.",
    examples: ["['a', 'b'].join() == 'ab'", "['a', 'b'].join(', ') == 'a, b'"],
    bounds: (list, separator) => {
      const size = list.size * (list.item + (separator?.size ?? 0));
      return { size, cost: traversal(2 * size) };
    },
    overloads: [
      method([STRINGS], STRING, (pieces, meter) => join(pieces, "", meter), { id: "list_join", cost: joiningCost }),
      method([STRINGS, STRING], STRING, join, { id: "list_join_string", cost: joiningCost }),
    ],
  }),
];
