import { isNative } from "./parse-json.js";
import { keysOf, MAX_DEPTH, type Json } from "./value.js";

/** JSON text with keys in order and integers exact. It is compact unless `indent` gives a number of spaces. */
export function printJson(value: Json, indent = 0): string {
  if (isNative(value, MAX_DEPTH)) return JSON.stringify(value, undefined, indent);
  return print(value, " ".repeat(indent), indent > 0 ? "\n" : "");
}

export function printNumber(value: number | bigint): string {
  if (typeof value === "number" && !Number.isFinite(value)) throw new RangeError(`${value} has no JSON form`);
  return String(value);
}

function print(value: Json, indent: string, newline: string): string {
  if (typeof value === "number" || typeof value === "bigint") return printNumber(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = newline + indent;
  const entries: string[] = [];
  if (Array.isArray(value)) {
    for (const item of value) entries.push(print(item ?? null, indent, inner));
  } else {
    for (const key of keysOf(value)) {
      const item = value[key];
      if (item !== undefined) entries.push(`${JSON.stringify(key)}:${indent && " "}${print(item, indent, inner)}`);
    }
  }
  const body = entries.length === 0 ? "" : inner + entries.join(`,${inner}`) + newline;
  return Array.isArray(value) ? `[${body}]` : `{${body}}`;
}
