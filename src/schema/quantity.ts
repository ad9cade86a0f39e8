import type { Json } from "../json/value.js";

const QUANTITY = /^([+-]?)(\d*)(?:\.(\d*))?(?:([KMGTPE])i|([numkMGTPE])|[eE]([+-]?\d{1,3}))?$/;
const POWERS_OF_TEN: Readonly<Record<string, number>> = { n: -9, u: -6, m: -3, k: 3, M: 6, G: 9, T: 12, P: 15, E: 18 };

/** No real quantity is longer, and big numbers are slow. */
const MAX_LENGTH = 100;

/** A quantity in billionths, rounded away from zero as the API server does; nothing if it is not a quantity. */
export function quantityInNanos(value: Json): bigint | undefined {
  if (typeof value === "object" || typeof value === "boolean") return undefined;
  const text = String(value).trim();
  const match = text === "" || text.length > MAX_LENGTH ? null : QUANTITY.exec(text);
  if (match === null) return undefined;
  const [, sign, whole = "", fraction = "", binary, decimal, exponent = "0"] = match;
  const digits = BigInt(whole + fraction) << BigInt(binary === undefined ? 0 : 10 * ("KMGTPE".indexOf(binary) + 1));
  const power = 9 - fraction.length + (decimal === undefined ? Number(exponent) : POWERS_OF_TEN[decimal]!);
  const scale = 10n ** BigInt(Math.abs(power));
  const nanos = power >= 0 ? digits * scale : (digits + scale - 1n) / scale;
  return sign === "-" ? -nanos : nanos;
}
