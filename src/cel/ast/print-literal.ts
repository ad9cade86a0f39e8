import { Duration, Timestamp } from "../values/time.js";
import { Uint, WholeDouble, type Value } from "../values/value.js";

function printDouble(value: number): string {
  if (!Number.isFinite(value)) return `double("${value}")`;
  const text = Object.is(value, -0) ? "-0" : String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

function printByte(byte: number): string {
  const printable = byte >= 0x20 && byte < 0x7f && byte !== 0x22 && byte !== 0x5c;
  return printable ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, "0")}`;
}

export function printLiteral(value: Value): string {
  // Each of JSON's escapes is one of CEL's too.
  if (typeof value === "string") return JSON.stringify(value);
  if (value instanceof Uint8Array) return `b"${Array.from(value, printByte).join("")}"`;
  if (value instanceof Uint) return `${value.value}u`;
  if (value instanceof WholeDouble) return printDouble(value.value);
  if (typeof value === "number" && !Number.isSafeInteger(value)) return printDouble(value);
  if (value instanceof Timestamp) return `timestamp("${value.toJson()}")`;
  if (value instanceof Duration) return `duration("${value.toJson()}")`;
  return String(value as null | boolean | number | bigint);
}
