import { INT, STRING } from "../../checker/types.js";
import { countCodePoints, offsetOfCodePoint } from "../../values/code-points.js";
import { fail } from "../../values/failure.js";
import type { Int } from "../../values/value.js";
import {
  defineFunction,
  noLarger,
  method,
  scanning,
  surcharge,
  traversal,
  type FunctionDeclaration,
} from "../declare.js";

/** At worst a search compares the whole part at every position, which Kubernetes does not charge for. */
export function searchSurcharge(text: number, part: number): number {
  return surcharge(text * part, 512);
}

function searchCost(text: number, part: number): number {
  return Math.floor(text / 10) + searchSurcharge(text, part);
}

function outOfRange(index: Int): never {
  return fail(`index out of range: ${index}`);
}

/** A search may start past the end. */
function startOf(text: string, index: Int): number {
  return index < 0 ? outOfRange(index) : offsetOfCodePoint(text, Number(index));
}

function offsetIn(text: string, index: Int): number {
  const offset = startOf(text, index);
  return offset > text.length ? outOfRange(index) : offset;
}

function positionOf(text: string, offset: number): number {
  return offset < 0 ? -1 : countCodePoints(text.slice(0, offset));
}

function charAt(text: string, index: Int): string {
  const code = text.codePointAt(offsetIn(text, index));
  return code === undefined ? "" : String.fromCodePoint(code);
}

function indexOf(text: string, part: string, from: Int): number {
  return positionOf(text, text.indexOf(part, startOf(text, from)));
}

function lastIndexOf(text: string, part: string, from: Int): number {
  const start = startOf(text, from);
  return part !== "" && start >= text.length ? -1 : positionOf(text, text.lastIndexOf(part, start));
}

function substring(text: string, start: Int, end: Int): string {
  if (start > end) fail(`invalid substring range: the start ${start} is after the end ${end}`);
  return text.slice(offsetIn(text, start), offsetIn(text, end));
}

export const positionFunctions: readonly FunctionDeclaration[] = [
  defineFunction("charAt", {
    doc: "The character at a position, or an empty string at the very end.",
    examples: ["'a😀b'.charAt(1) == '😀'", "'ab'.charAt(2) == ''"],
    bounds: () => ({ size: 2 }),
    overloads: [method([STRING, INT], STRING, charAt, { id: "string_char_at_int", cost: scanning })],
  }),
  defineFunction("indexOf", {
    doc: "Where the other string first occurs, or -1. The search may start at a position.",
    examples: ["'a/b/c'.indexOf('/') == 1", "'a/b/c'.indexOf('/', 2) == 3", "'abc'.indexOf('x') == -1"],
    overloads: [
      method([STRING, STRING], INT, (text, part) => indexOf(text, part, 0), {
        id: "string_index_of_string",
        cost: searchCost,
      }),
      method([STRING, STRING, INT], INT, indexOf, { id: "string_index_of_string_int", cost: searchCost }),
    ],
  }),
  defineFunction("lastIndexOf", {
    doc: "Where the other string last occurs, or -1. The search may go back from a position.",
    examples: ["'a/b/c'.lastIndexOf('/') == 3", "'a/b/c'.lastIndexOf('/', 2) == 1"],
    overloads: [
      method([STRING, STRING], INT, (text, part) => positionOf(text, text.lastIndexOf(part)), {
        id: "string_last_index_of_string",
        cost: searchCost,
      }),
      method([STRING, STRING, INT], INT, lastIndexOf, { id: "string_last_index_of_string_int", cost: searchCost }),
    ],
  }),
  defineFunction("substring", {
    doc: "The part from one position up to another, or to the end.",
    examples: ["'kube-system'.substring(5) == 'system'", "'kube-system'.substring(0, 4) == 'kube'"],
    bounds: noLarger,
    overloads: [
      method([STRING, INT], STRING, (text, start) => text.slice(offsetIn(text, start)), {
        id: "string_substring_int",
        cost: traversal,
      }),
      method([STRING, INT, INT], STRING, substring, { id: "string_substring_int_int", cost: traversal }),
    ],
  }),
];
