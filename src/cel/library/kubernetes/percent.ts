import { encodeUtf8 } from "../../values/bytes.js";

const PERCENT = 0x25;
const HEX = "0123456789ABCDEF";
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

function digitValue(code: number): number {
  return (code & 0xf) + (code > 0x39 ? 9 : 0);
}

/** The bytes that a text stands for. Every `%` in it must start an escape. */
function unescapeBytes(text: string): Uint8Array {
  const bytes = encodeUtf8(text);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    bytes[length++] = bytes[i] === PERCENT ? digitValue(bytes[++i]!) * 16 + digitValue(bytes[++i]!) : bytes[i]!;
  }
  return bytes.subarray(0, length);
}

export function unescapeText(text: string): string {
  return text.includes("%") ? decoder.decode(unescapeBytes(text)) : text;
}

/** The first `%` that starts no escape, with what follows it. */
export function badEscape(text: string): string | undefined {
  return /%(?![\da-f]{2}).{0,2}/isu.exec(text)?.[0];
}

/** Writes a text again with escapes for exactly the bytes that `plain` does not match. */
export function reescaper(plain: RegExp): (text: string) => string {
  const kept = Array.from({ length: 128 }, (_, code) => plain.test(String.fromCharCode(code)));
  return (text) => {
    if (plain.test(text)) return text;
    const bytes = unescapeBytes(text);
    const out = new Uint8Array(bytes.length * 3);
    let length = 0;
    for (let i = 0; i < bytes.length; i++) {
      const byte = bytes[i]!;
      out[length++] = kept[byte] ? byte : PERCENT;
      if (kept[byte]) continue;
      out[length++] = HEX.charCodeAt(byte >> 4);
      out[length++] = HEX.charCodeAt(byte & 0xf);
    }
    return decoder.decode(out.subarray(0, length));
  };
}
