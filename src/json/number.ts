import { normalizeInteger } from "./value.js";

export const MIN_INT64 = -(2n ** 63n);
export const MAX_UINT64 = 2n ** 64n - 1n;

/** The value of a JSON number: exact for an integer that fits int64 or uint64, otherwise the nearest double. */
export function readNumber(text: string): number | bigint {
  const number = Number(text);
  // A whole number is an int, and ints have no negative zero.
  if (number === 0) return 0;
  if (Number.isSafeInteger(number) || !/^-?\d{1,20}$/.test(text)) return number;
  const integer = BigInt(text);
  return integer >= MIN_INT64 && integer <= MAX_UINT64 ? normalizeInteger(integer) : number;
}
