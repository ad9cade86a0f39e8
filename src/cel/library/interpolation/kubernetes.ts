import { decodeUtf8 } from "../../values/bytes.js";
import { Duration, Timestamp } from "../../values/time.js";
import type { Meter, Value } from "../../values/value.js";
import { formatDouble } from "../standard/number-text.js";
import { formatDuration } from "../standard/time-text.js";
import { DEFAULT_PRECISION, doubleIn, type Dialect } from "./clauses.js";
import { digitsCost, fixed, scientific, signOf } from "./decimal.js";

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const NAMED_NUMBERS: readonly Value[] = ["NaN", "Infinity", "-Infinity"];
const NEEDS_ESCAPE = /["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;
const SHORT_ESCAPED = '\x07\b\f\n\r\t\v"\\';
const SHORT_ESCAPES = 'abfnrtv"\\';

function escape(character: string): string {
  const short = SHORT_ESCAPES[SHORT_ESCAPED.indexOf(character)];
  if (short !== undefined) return `\\${short}`;
  const code = character.codePointAt(0)!;
  const [letter, width] = code < 0x80 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
  return `\\${letter}${code.toString(16).padStart(width, "0")}`;
}

/** As Go's `%q`. */
function quote(text: string, meter: Meter): string {
  const escaped = text.replace(NEEDS_ESCAPE, (character) => {
    meter.charge(1);
    meter.effort(2);
    return escape(character);
  });
  return `"${escaped}"`;
}

function scalar(value: Value): string | undefined {
  if (value instanceof Timestamp) return value.toJson();
  if (value instanceof Duration) return formatDuration(value);
  const x = doubleIn(value);
  return x === undefined ? undefined : formatDouble(x);
}

/** Inside a list or map, a value is written as a CEL literal. */
function nested(value: Value, meter: Meter): string | undefined {
  if (typeof value === "string" || value instanceof Uint8Array) {
    meter.charge(value.length >> 3);
    return typeof value === "string" ? quote(value, meter) : `b${quote(decodeUtf8(value), meter)}`;
  }
  if (value instanceof Timestamp || value instanceof Duration) {
    meter.charge(4);
    meter.effort(20);
    return `${value instanceof Timestamp ? "timestamp" : "duration"}("${scalar(value)}")`;
  }
  const x = doubleIn(value);
  if (x === undefined) return undefined;
  meter.charge(digitsCost(x, DEFAULT_PRECISION));
  meter.effort(12);
  return Number.isFinite(x) ? signOf(x) + fixed(x, DEFAULT_PRECISION) : `"${formatDouble(x)}"`;
}

/** The sign, and then what `digits` makes of a finite number. */
function signed(x: number, digits: () => string): string {
  if (Number.isNaN(x)) return "NaN";
  return (x < 0 ? "-" : "") + (Number.isFinite(x) ? digits() : "∞");
}

function withThousands(number: string): string {
  const point = number.includes(".") ? number.indexOf(".") : number.length;
  let grouped = number.slice(0, point % 3 || 3);
  for (let at = grouped.length; at < point; at += 3) grouped += `,${number.slice(at, at + 3)}`;
  return grouped + number.slice(point);
}

function timesPowerOfTen(x: number): string {
  const { mantissa, exponent } = scientific(x, DEFAULT_PRECISION);
  const power = Array.from(String(Math.abs(exponent)).padStart(2, "0"), (digit) => SUPERSCRIPTS[Number(digit)]);
  return `${mantissa}×10${exponent < 0 ? "⁻" : ""}${power.join("")}`;
}

/** Version 2 of cel-go's strings, which prints numbers for an American reader. */
export const kubernetesDialect: Dialect = {
  scalar,
  nested,
  keySeparator: ":",
  decimal: () => undefined,
  real: (value) => (NAMED_NUMBERS.includes(value) ? Number(value) : doubleIn(value)),
  fixed: (x, precision) => signed(x, () => withThousands(fixed(x, precision))),
  // Kubernetes takes the precision of `%e` for a width.
  scientific: (x, width) => signed(x, () => timesPowerOfTen(x)).padStart(width),
};
