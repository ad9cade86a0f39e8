import { errorAt } from "./format.js";
import { positionIn } from "./position.js";

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** The text of a file in UTF-8 or UTF-16, without its byte order mark. */
export function decodeText(bytes: Uint8Array, file?: string): string {
  const encoding = detectEncoding(bytes);
  const text = tryDecode(bytes, encoding, false);
  if (text === undefined) {
    const cause =
      encoding === "utf-8" ? "is not UTF-8, and may be in a legacy code page such as Windows-1252" : "is broken UTF-16";
    const location = positionIn(new TextDecoder(encoding).decode(bytes), validPrefix(bytes, encoding).length, file);
    throw errorAt(location, `the text ${cause}; save it as UTF-8`);
  }
  const zero = text.indexOf("\0");
  if (zero < 0) return text;
  throw errorAt(positionIn(text, zero, file), "the text has a zero byte, so it is binary or UTF-32; save it as UTF-8");
}

function detectEncoding(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // JSON and YAML are mostly ASCII, whose upper byte in UTF-16 is zero.
  const head = bytes.subarray(0, 256);
  const even = head.filter((byte, index) => byte === 0 && index % 2 === 0).length;
  const odd = head.filter((byte, index) => byte === 0 && index % 2 === 1).length;
  if (Math.max(even, odd) * 8 <= head.length) return "utf-8";
  return odd > even ? "utf-16le" : "utf-16be";
}

/** With `partial`, the bytes may end in the middle of a character. */
function tryDecode(bytes: Uint8Array, encoding: Encoding, partial: boolean): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: partial });
  } catch {
    return undefined;
  }
}

/** The text before the first bad byte. The decoder does not say where that is, so bisect. */
function validPrefix(bytes: Uint8Array, encoding: Encoding): string {
  let prefix = "";
  for (let good = 0, bad = bytes.length; bad - good > 1;) {
    const middle = (good + bad) >>> 1;
    const text = tryDecode(bytes.subarray(0, middle), encoding, true);
    if (text === undefined) bad = middle;
    else [good, prefix] = [middle, text];
  }
  return prefix;
}
