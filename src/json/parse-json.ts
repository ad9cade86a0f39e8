import { errorAt } from "./format.js";
import { JsonReader } from "./json-reader.js";
import { positionIn } from "./position.js";
import { MAX_DEPTH, type Json } from "./value.js";

/** `JSON.parse` builds any depth before we can refuse it. Up to this length, that costs a few MiB at most. */
const SHORT_TEXT = 256 * 1024;

/** Strict JSON, as programs send it. Of a repeated key the last value counts. Errors never quote the text. */
export function parseJson(text: string, options?: { readonly maxDepth?: number }): Json {
  const maxDepth = options?.maxDepth ?? MAX_DEPTH;
  if (text.length <= SHORT_TEXT || !nestsDeeper(text, maxDepth)) {
    try {
      const value = JSON.parse(text) as Json;
      if (isNative(value, maxDepth)) return value;
    } catch {
      // Our own parser names the place and the cause.
    }
  }
  return parseExactly(text, maxDepth);
}

/**
 * Whether `JSON.parse` and `JSON.stringify` lose nothing of this value: it has no key that JavaScript moves to the
 * front and no number that it rounds. Looking at the value is cheaper than scanning the text, and sees through escapes.
 */
export function isNative(value: Json | undefined, depthLeft: number): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER && !Object.is(value, -0);
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  if (depthLeft <= 0) return false;
  if (Array.isArray(value)) {
    for (const item of value) if (typeof item !== "string" && !isNative(item, depthLeft - 1)) return false;
    return true;
  }
  let first = true;
  for (const key in value) {
    if (first && key.charCodeAt(0) <= 0x39 && /^\d+$/.test(key)) return false;
    first = false;
    const item = value[key];
    if (typeof item !== "string" && !isNative(item, depthLeft - 1)) return false;
  }
  return true;
}

function nestsDeeper(text: string, maxDepth: number): boolean {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length && depth <= maxDepth; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) inString = !inString;
    else if (inString) at += code === 0x5c ? 1 : 0;
    else if (code === 0x5b || code === 0x7b) depth++;
    else if (code === 0x5d || code === 0x7d) depth--;
  }
  return depth > maxDepth;
}

function parseExactly(text: string, maxDepth: number): Json {
  const error = (message: string, offset: number): Error => errorAt({ ...positionIn(text, offset), text: "" }, message);
  const reader = new JsonReader(text, { maxDepth, handWritten: false, error });
  const value = reader.value();
  if (reader.peek() !== undefined) throw error("expected the text to end after the JSON value", reader.at);
  return value;
}
