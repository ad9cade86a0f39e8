import { BOOL, BYTES, DOUBLE, DURATION, DYN, INT, STRING, TIMESTAMP, UINT } from "../../checker/types.js";
import { formatType, typeOf, typeParameter, type Type } from "../../checker/types.js";
import { typeNameOf } from "../../values/adopt.js";
import { decodeUtf8, encodeUtf8 } from "../../values/bytes.js";
import { fail, quoted } from "../../values/failure.js";
import { NANOS_PER_SECOND, Timestamp } from "../../values/time.js";
import { TypeValue } from "../../values/value.js";
import { defineFunction, overload, surcharge, traversal, type FunctionDeclaration, type Overload } from "../declare.js";
import { formatDouble, parseDouble, parseInteger } from "./number-text.js";
import { formatDuration, parseDuration, parseTimestamp } from "./time-text.js";

const A = typeParameter("A");
const RECODING = { cost: traversal, cheapIfAmbiguous: true };

const BOOLS = new Map([
  ...["1", "t", "T", "true", "True", "TRUE"].map((text) => [text, true] as const),
  ...["0", "f", "F", "false", "False", "FALSE"].map((text) => [text, false] as const),
]);

function unchanged(type: Type, name: string): Overload {
  return overload([type], type, (value) => value, { id: `${name}_to_${name}` });
}

function fromString<T>(type: Type<T>, name: string, parse: (text: string) => T | undefined): Overload {
  const run = (text: string): T =>
    parse(text) ?? fail(`type conversion error from string to ${formatType(type)}: ${quoted(text)}`);
  return overload([STRING], type, run, { id: `string_to_${name}`, cost: (size) => 1 + surcharge(size, 2) });
}

function truncated(value: number, inRange: boolean): bigint {
  return inRange ? BigInt(Math.trunc(value)) : fail("integer overflow");
}

/** As in Kubernetes, a constant that cannot be converted is a compile error. */
function conversion(name: string, declaration: Parameters<typeof defineFunction>[1]): FunctionDeclaration {
  return defineFunction(name, { ...declaration, fold: "strict" });
}

export const conversionFunctions: readonly FunctionDeclaration[] = [
  conversion("int", {
    doc: "Converts to an int. A double rounds toward zero, a timestamp gives seconds and a duration nanoseconds.",
    examples: ["int('-42') == -42", "int(2.9) == 2", "int(timestamp('1970-01-01T00:01:00Z')) == 60"],
    overloads: [
      unchanged(INT, "int64"),
      overload([UINT], INT, (value) => value, { id: "uint64_to_int64" }),
      overload([DOUBLE], INT, (value) => truncated(value, Math.abs(value) < 2 ** 63), { id: "double_to_int64" }),
      fromString(INT, "int64", parseInteger),
      overload([TIMESTAMP], INT, ({ seconds }) => seconds, { id: "timestamp_to_int64" }),
      overload([DURATION], INT, ({ nanos }) => nanos, { id: "duration_to_int64" }),
    ],
  }),
  conversion("uint", {
    doc: "Converts to a uint.",
    examples: ["uint(1) == 1u", "uint('42') == 42u"],
    overloads: [
      unchanged(UINT, "uint64"),
      overload([INT], UINT, (value) => BigInt(value), { id: "int64_to_uint64" }),
      overload([DOUBLE], UINT, (value) => truncated(value, value >= 0 && value < 2 ** 64), { id: "double_to_uint64" }),
      fromString(UINT, "uint64", (text) => (/^\d/.test(text) ? parseInteger(text) : undefined)),
    ],
  }),
  conversion("double", {
    doc: "Converts to a double.",
    examples: ["double(1) == 1.0", "double('2.5e3') == 2500.0"],
    overloads: [
      unchanged(DOUBLE, "double"),
      overload([INT], DOUBLE, (value) => Number(value), { id: "int64_to_double" }),
      overload([UINT], DOUBLE, (value) => Number(value), { id: "uint64_to_double" }),
      fromString(DOUBLE, "double", parseDouble),
    ],
  }),
  conversion("bool", {
    doc: "Converts to a bool: `true`, `True`, `TRUE`, `t`, `T` or `1`, and likewise for false.",
    examples: ["bool('true')", "!bool('0')"],
    overloads: [unchanged(BOOL, "bool"), fromString(BOOL, "bool", (text) => BOOLS.get(text))],
  }),
  conversion("string", {
    doc: "Converts to a string. Bytes must be UTF-8.",
    examples: ["string(42) == '42'", "string(1e6) == '1e+06'", "string(duration('1m30s')) == '90s'"],
    // No number or time is longer as text.
    bounds: ({ size }) => ({ size: Math.max(size, 40) }),
    overloads: [
      unchanged(STRING, "string"),
      overload([BOOL], STRING, (value) => String(value), { id: "bool_to_string" }),
      overload([INT], STRING, (value) => String(value), { id: "int64_to_string" }),
      overload([UINT], STRING, (value) => String(value), { id: "uint64_to_string" }),
      overload([DOUBLE], STRING, formatDouble, { id: "double_to_string" }),
      overload([BYTES], STRING, decodeUtf8, { id: "bytes_to_string", ...RECODING }),
      overload([TIMESTAMP], STRING, (time) => time.toJson(), { id: "timestamp_to_string" }),
      overload([DURATION], STRING, formatDuration, { id: "duration_to_string" }),
    ],
  }),
  conversion("bytes", {
    doc: "A string as UTF-8.",
    examples: ["bytes('é') == b'\\xc3\\xa9'"],
    bounds: ({ size }) => ({ size: 3 * size }),
    overloads: [
      unchanged(BYTES, "bytes"),
      overload([STRING], BYTES, encodeUtf8, { id: "string_to_bytes", ...RECODING }),
    ],
  }),
  conversion("timestamp", {
    doc: "An instant, from RFC 3339 text or from seconds since 1970.",
    examples: ["timestamp('1970-01-01T01:00:00+01:00') == timestamp(0)"],
    overloads: [
      unchanged(TIMESTAMP, "timestamp"),
      fromString(TIMESTAMP, "timestamp", parseTimestamp),
      overload([INT], TIMESTAMP, (seconds) => new Timestamp(BigInt(seconds) * NANOS_PER_SECOND), {
        id: "int64_to_timestamp",
      }),
    ],
  }),
  conversion("duration", {
    doc: "A length of time, from text with the units `h`, `m`, `s`, `ms`, `us` and `ns`.",
    examples: ["duration('1h30m') == duration('1.5h')"],
    overloads: [unchanged(DURATION, "duration"), fromString(DURATION, "duration", parseDuration)],
  }),
  conversion("dyn", {
    doc: "The same value, with its type checked only at run time.",
    examples: ["dyn(1) == 1u"],
    bounds: ({ size, item }) => ({ size, item }),
    overloads: [overload([A], DYN, (value) => value, { id: "to_dyn" })],
  }),
  conversion("type", {
    doc: "The type of a value.",
    examples: ["type(1) == int", "type([]) == list", "type(null) == null_type", "type(int) == type"],
    overloads: [overload([A], typeOf(A), (value) => new TypeValue(typeNameOf(value)), { id: "type" })],
  }),
];
