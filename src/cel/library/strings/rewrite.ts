import { STRING } from "../../checker/types.js";
import {
  defineFunction,
  noLarger,
  method,
  overload,
  surcharge,
  traversal,
  type FunctionDeclaration,
} from "../declare.js";

const NOT_ASCII = /[\u0080-\uffff]/;

/** JavaScript's own `trim` takes U+FEFF and leaves U+0085. */
const SPACE = /\p{White_Space}/u;

const ESCAPED = /[\p{Cc}\\"]/gu;
const ESCAPES = new Map(
  Object.entries({
    "\x07": "a",
    "\b": "b",
    "\f": "f",
    "\n": "n",
    "\r": "r",
    "\t": "t",
    "\v": "v",
    "\\": "\\",
    '"': '"',
  }),
);

function lowerAscii(text: string): string {
  return NOT_ASCII.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text.toLowerCase();
}

function upperAscii(text: string): string {
  return NOT_ASCII.test(text) ? text.replace(/[a-z]+/g, (run) => run.toUpperCase()) : text.toUpperCase();
}

function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && SPACE.test(text.charAt(start))) start++;
  while (start < end && SPACE.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

function quote(text: string): string {
  return `"${text.replace(ESCAPED, (char) => (ESCAPES.has(char) ? `\\${ESCAPES.get(char)}` : char))}"`;
}

export const rewriteFunctions: readonly FunctionDeclaration[] = [
  defineFunction("lowerAscii", {
    doc: "The string with A to Z in lower case.",
    examples: ["'ÉCOLE'.lowerAscii() == 'École'"],
    bounds: noLarger,
    overloads: [method([STRING], STRING, lowerAscii, { id: "string_lower_ascii", cost: traversal })],
  }),
  defineFunction("upperAscii", {
    doc: "The string with a to z in upper case.",
    examples: ["'école'.upperAscii() == 'éCOLE'"],
    bounds: noLarger,
    overloads: [method([STRING], STRING, upperAscii, { id: "string_upper_ascii", cost: traversal })],
  }),
  defineFunction("trim", {
    doc: "The string without white space at either end.",
    examples: ["' a b\\n'.trim() == 'a b'"],
    bounds: noLarger,
    overloads: [method([STRING], STRING, trim, { id: "string_trim", cost: traversal })],
  }),
  defineFunction("reverse", {
    doc: "The code points in the opposite order.",
    examples: ["'ab😀'.reverse() == '😀ba'"],
    bounds: noLarger,
    overloads: [
      method([STRING], STRING, (text) => Array.from(text).reverse().join(""), {
        id: "string_reverse",
        cost: (size) => 1 + surcharge(size, 4),
      }),
    ],
  }),
  defineFunction("strings.quote", {
    doc: "The string as a CEL literal in double quotes.",
    examples: [String.raw`strings.quote('a"b\n') == r'"a\"b\n"'`],
    bounds: ({ size }) => ({ size: 2 * size + 2 }),
    overloads: [overload([STRING], STRING, quote, { id: "strings_quote", cost: traversal })],
  }),
];
