import { errorAt } from "./format.js";
import { JsonReader } from "./json-reader.js";
import { positionIn } from "./position.js";
import { MAX_DEPTH, type Json } from "./value.js";

/** `JSON.parse` builds any depth before we can refuse it. Up to this length, that costs a few MiB at most. */
const SHORT_TEXT = 256 * 1024;

interface JsonLimits {
  readonly maxDepth?: number;
  /** Of lists and maps. It is checked only in a text of more than 256 KiB. */
  readonly maxContainers?: number;
}

/** Strict JSON, as programs send it. Of a repeated key the last value counts. Errors never quote the text. */
export function parseJson(text: string, limits?: JsonLimits): Json {
  const maxDepth = limits?.maxDepth ?? MAX_DEPTH;
  const native = text.length <= SHORT_TEXT || survey(text, maxDepth, limits?.maxContainers ?? Infinity);
  return (native ? parseNatively(text, maxDepth) : undefined) ?? parseExactly(text, maxDepth);
}

/** A function of its own, so that a value which will not do is garbage by the time the text is parsed again. */
function parseNatively(text: string, maxDepth: number): Json | undefined {
  try {
    const value = JSON.parse(text) as Json;
    return isNative(value, maxDepth) ? value : undefined;
  } catch {
    // Our own parser names the place and the cause.
    return undefined;
  }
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

/** Whether `JSON.parse` may have a long text: it is not too deep, and no key may be a number, which wastes memory. */
function survey(text: string, maxDepth: number, maxContainers: number): boolean {
  let depth = 0;
  let containers = 0;
  let numbered = false;
  let first = 0;
  for (let at = 0; at < text.length && depth <= maxDepth; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) {
      first = text.charCodeAt(++at);
      while (at < text.length && text.charCodeAt(at) !== 0x22) at += text.charCodeAt(at) === 0x5c ? 2 : 1;
    } else if (code === 0x3a) numbered ||= first === 0x5c || (first >= 0x30 && first <= 0x39);
    else if (code === 0x5d || code === 0x7d) depth--;
    else if (code === 0x5b || code === 0x7b) {
      depth++;
      if (++containers > maxContainers)
        throw errorIn(text, `the data has more than ${maxContainers} lists and maps`, at);
    }
  }
  return depth <= maxDepth && !numbered;
}

function errorIn(text: string, message: string, offset: number): Error {
  return errorAt({ ...positionIn(text, offset), text: "" }, message);
}

function parseExactly(text: string, maxDepth: number): Json {
  const error = (message: string, offset: number): Error => errorIn(text, message, offset);
  const reader = new JsonReader(text, { maxDepth, handWritten: false, error });
  const value = reader.value();
  if (reader.peek() !== undefined) throw error("expected the text to end after the JSON value", reader.at);
  return value;
}
