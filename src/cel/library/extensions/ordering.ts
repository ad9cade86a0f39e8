import { BOOL, BYTES, DOUBLE, DURATION, INT, STRING, TIMESTAMP, UINT, type Type } from "../../checker/types.js";
import { adopt, typeNameOf } from "../../values/adopt.js";
import { compare } from "../../values/compare.js";
import { fail } from "../../values/failure.js";
import { Kind, kindOf, type Value } from "../../values/value.js";

export const ORDERED_TYPES: readonly Type[] = [INT, UINT, DOUBLE, BOOL, DURATION, TIMESTAMP, STRING, BYTES];

const NUMERIC = Kind.Int | Kind.Uint | Kind.Double;
const ORDERED = NUMERIC | Kind.Bool | Kind.Duration | Kind.Timestamp | Kind.String | Kind.Bytes;

export function isNumber(value: Value): boolean {
  return (kindOf(value) & NUMERIC) !== 0;
}

/** The item, adopted, if its type has an order. */
export function ordered(item: Value): Value {
  const value = adopt(item);
  return kindOf(value) & ORDERED ? value : fail(`no such overload: ${typeNameOf(value)} cannot be ordered`);
}

/** Like `compare`, but a pair that has no order is a tie, as in Kubernetes' list functions. */
export function compareOrTie(a: Value, b: Value): number {
  const comparable = kindOf(a) === kindOf(b) || (isNumber(a) && isNumber(b));
  return comparable && !Number.isNaN(a) && !Number.isNaN(b) ? compare(a, b) : 0;
}
