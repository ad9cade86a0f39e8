import { printNumber } from "./print-json.js";
import { isObject, keysOf, type Json } from "./value.js";
import { readPlainScalar } from "./yaml-scalar.js";

/** Characters that YAML forbids, or that some reader takes for a line break or a byte order mark. */
const UNPRINTABLE = /(?!\n)[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/gu;
/** What YAML's grammar would take for something other than text. */
const SYNTAX = /^[\s?:,[\]{}#&*!|>'"%@`]|^-(?:\s|$|--)|^\.\.\.|:(?:\s|$)|\s#|\s$|\n|^(?:<<|=)$/;
/** Dates, base 60 and numbers out of range: strings to kubectl, but not to other readers. */
const OTHER_TYPES = /^\d{4}-\d\d?-\d\d?(?:$|[Tt ])|^[-+]?(?:\d[\d_]*:[\d:._]+|0[xob][\da-f_]+|[\d.]+e[-+]?\d+)$/i;
/** Readers look only 1,024 characters ahead for the colon after a key. */
const MAX_SIMPLE_KEY = 1000;

/** One YAML document, ending in a newline, that kubectl reads back as the same value. */
export function printYaml(value: Json): string {
  return `${typeof value === "string" ? inline(value) : print(value, "")}\n`;
}

/** The first line has no indentation, so that it can follow a dash. */
function print(value: Json, indent: string): string {
  if (typeof value === "string") return fitsBlock(value) ? block(value, indent) : inline(value);
  if (typeof value === "number" || typeof value === "bigint") return printNumber(value);
  if (typeof value !== "object" || value === null) return String(value);
  const lines: string[] = [];
  if (Array.isArray(value)) {
    for (const item of value) lines.push(`- ${print(item, `${indent}  `)}`);
    return lines.join(`\n${indent}`) || "[]";
  }
  for (const key of keysOf(value)) {
    const item = value[key];
    if (item === undefined) continue;
    const gap = hasEntries(item) ? `\n${indent}  ` : " ";
    lines.push(`${printKey(key, indent)}:${gap}${print(item, `${indent}  `)}`);
  }
  return lines.join(`\n${indent}`) || "{}";
}

function hasEntries(value: Json): boolean {
  return Array.isArray(value) ? value.length > 0 : isObject(value) && Object.keys(value).length > 0;
}

function printKey(key: string, indent: string): string {
  const text = inline(key);
  return text.length > MAX_SIMPLE_KEY ? `? ${text}\n${indent}` : text;
}

function inline(text: string): string {
  const plain = text.search(UNPRINTABLE) < 0 && !SYNTAX.test(text) && !OTHER_TYPES.test(text);
  if (plain && readPlainScalar(text) === text) return text;
  return JSON.stringify(text).replace(UNPRINTABLE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** White space at the edges would need indicators, and editors strip it; such text is quoted. */
function fitsBlock(text: string): boolean {
  return text.includes("\n") && text.search(UNPRINTABLE) < 0 && !/^\s| \n| $|\n\n$/.test(text);
}

function block(text: string, indent: string): string {
  const ended = text.endsWith("\n");
  const lines = (ended ? text.slice(0, -1) : text).split("\n").map((line) => line && indent + line);
  return [ended ? "|" : "|-", ...lines].join("\n");
}
