import { isDeepStrictEqual } from "node:util";
import { errorAt } from "../../src/json/format.js";
import { DiagnosticError, isObject, jsonEquals, keysOf, MAX_DEPTH, parseJson } from "../../src/json/index.js";
import { positionIn, printJson, type Json, type Path } from "../../src/json/index.js";
import { JsonReader } from "../../src/json/json-reader.js";
import { isNative } from "../../src/json/parse-json.js";
import type { Dice } from "./inputs.js";
import { attempt, ensure, type Target } from "./target.js";

const KEYS = String.raw`a b _ 0 1 10 01 -1 1a 4294967294 4294967295 \u0031 __proto__ constructor toJSON length`;
const IN_STRINGS = String.raw`a é 😀 [ { ] \" \\ \/ \n \b \u0000 \u00e9 \ud83d \ude00 1`;

function generate(dice: Dice, depth = dice.below(4)): string {
  const space = (): string => dice.maybe(dice.pick([" ", "\n", "\t", "\r\n"]), 0.15);
  const item = (): string => space() + generate(dice, dice.below(depth)) + space();
  if (depth > 0 && dice.chance(0.4)) return `[${dice.some(0, 4, item, ",")}]`;
  if (depth > 0) return `{${dice.some(0, 4, () => `${space()}"${dice.word(KEYS)}"${space()}:${item()}`, ",")}}`;
  return dice.pick([
    () => dice.word("true false null 0 -0 -0.0 1e-400 -1e-400 1e308 1e309"),
    () => dice.maybe("-") + dice.digits().replace(/^0+\B/, "") + dice.word("_ _ _ .0 .5 e0 E+2 e-3 .25e19"),
    () => `"${dice.some(0, 4, () => dice.word(IN_STRINGS))}"`,
  ])();
}

function readerOf(text: string, handWritten = false): JsonReader {
  const error = (message: string, offset: number): Error => {
    ensure(offset >= 0 && offset <= text.length, "an offset lies outside the text");
    return errorAt(positionIn(text, offset), message);
  };
  return new JsonReader(text, { maxDepth: MAX_DEPTH, handWritten, error });
}

/** What `JSON.parse` can hold of a value. */
function rounded(value: Json): unknown {
  if (typeof value === "bigint" || typeof value === "number") return Number(value) + 0;
  if (Array.isArray(value)) return value.map(rounded);
  return isObject(value) ? Object.entries(value).map(([key, item]) => ({ key, item: rounded(item) })) : value;
}

function builtIn(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

function pastLimits(result: Json | DiagnosticError): boolean {
  return result instanceof DiagnosticError && /too large|levels deep/.test(result.diagnostics[0]!.message);
}

/** Follows the last entries down, and reads each value again from where the reader says it is. */
function checkPlaces(text: string, value: Json, path: Path): void {
  const reader = readerOf(text);
  reader.at = reader.find({ path });
  ensure(jsonEquals(reader.value(), value), "a path leads to another value");
  const step = Array.isArray(value) ? value.length - 1 : isObject(value) ? keysOf(value).at(-1) : undefined;
  if (step === undefined || step === -1 || path.length > 4) return;
  checkPlaces(text, (value as Record<string, Json>)[step]!, [...path, step]);
}

function check(text: string): boolean {
  const value = attempt(text, () => parseJson(text));
  const reader = readerOf(text);
  const exact = attempt(text, () => reader.value());
  const byHand = attempt(text, () => readerOf(text, true).value());
  const theirs = builtIn(text);
  const readerAccepts = !(exact instanceof DiagnosticError) && reader.peek() === undefined;
  // The fast path never sees a value that a repeated key replaces, so it cannot hold that one to the limits.
  const replaced = pastLimits(exact) && !(value instanceof DiagnosticError) && isNative(value, MAX_DEPTH);
  if (replaced) return true;
  ensure(readerAccepts !== value instanceof DiagnosticError, "only one of the fast path and the reader accepts it");
  if (value instanceof DiagnosticError) {
    ensure(theirs === undefined || pastLimits(value), "only JSON.parse accepts it");
    return false;
  }
  ensure(theirs !== undefined, "only JSON.parse refuses it");
  ensure(isDeepStrictEqual(rounded(value), rounded(theirs)), "JSON.parse gives another value");
  const printed = printJson(value);
  ensure(isDeepStrictEqual(value, exact) && printed === printJson(exact as Json), "the reader gives another value");
  // As in Go, a large whole double is printed with its shortest digits, and those are read as an int.
  ensure(isDeepStrictEqual(rounded(parseJson(printed)), rounded(value)), "printing changes the value");
  ensure(printJson(parseJson(printJson(value, 1))) === printed, "printing twice changes the text");
  if (byHand instanceof DiagnosticError) ensure(/is repeated/.test(byHand.message), "it is refused in a file");
  else checkPlaces(text, value, []);
  return true;
}

export const json: Target = {
  corpus: [
    '{"kind": "Pod", "spec": {"containers": [{"name": "a", "ports": [80, 443]}]}}',
    '{"b": 1, "10": [true, null], "2": {"__proto__": "x\\n\\u00e9"}}',
    "[9007199254740993, -9223372036854775808, 18446744073709551615, 1.5e300, -0]",
    "[[[]]]",
    '{"a":{"a":{}}}',
  ],
  pieces: [...'{}[],:"\\ -+.eE019', "\\u", "null", "true", "//", '"a":', '"1":'],
  generate: (dice) => generate(dice),
  check,
};
