import { printJson } from "../../../json/index.js";
import { BYTES, DYN, STRING } from "../../checker/types.js";
import { encodeBase64 } from "../../values/bytes.js";
import { fail } from "../../values/failure.js";
import { JsonWriter } from "../../values/json.js";
import type { Meter, Value } from "../../values/value.js";
import { defineFunction, noLarger, overload, traversal, type Library } from "../declare.js";

/** As in Go, padding is optional and line breaks are skipped, but no other space is. */
function decodeBase64(text: string): Uint8Array {
  const digits = text.replace(/[\r\n]/g, "");
  const wellPadded = digits.endsWith("=") ? digits.length % 4 === 0 : digits.length % 4 !== 1;
  if (!wellPadded || !/^[A-Za-z0-9+/]*={0,2}$/.test(digits)) fail("the text is not valid base64");
  const binary = atob(digits);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

class MeteredWriter extends JsonWriter {
  constructor(private readonly meter: Meter) {
    super();
  }

  override spend(bytes: number): void {
    this.meter.charge(traversal(bytes));
    this.meter.effort(5);
  }
}

function encodeJson(value: Value, meter: Meter): string {
  return printJson(new MeteredWriter(meter).write(value) ?? null);
}

const cost = (size: number): number => 1 + traversal(size);

export const encoders: Library = {
  name: "encoders",
  doc: "Base64 and JSON.",
  functions: [
    defineFunction("base64.encode", {
      doc: "Bytes as base64, with padding.",
      examples: ["base64.encode(b'hello') == 'aGVsbG8='"],
      bounds: ({ size }) => ({ size: 4 * Math.ceil(size / 3) }),
      overloads: [overload([BYTES], STRING, encodeBase64, { id: "base64_encode_bytes", cost })],
    }),
    defineFunction("base64.decode", {
      doc: "The bytes that base64 stands for. Padding is optional.",
      examples: ["base64.decode('aGVsbG8') == b'hello'"],
      bounds: noLarger,
      overloads: [overload([STRING], BYTES, decodeBase64, { id: "base64_decode_string", cost })],
    }),
    defineFunction("json.encode", {
      doc: "A value as JSON text.",
      examples: [`json.encode({'a': [1, true]}) == '{"a":[1,true]}'`],
      bounds: () => ({ cost: Infinity }),
      overloads: [overload([DYN], STRING, encodeJson, { id: "json_encode_dyn" })],
    }),
  ],
};
