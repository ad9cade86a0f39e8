import { MAX_DEPTH } from "../../json/index.js";
import { adopt, typeNameOf } from "./adopt.js";
import { fail } from "./failure.js";
import { mapGet, mapKeys, type MapValue } from "./map.js";
import type { Duration } from "./time.js";
import {
  CelObject,
  Kind,
  kindOf,
  Optional,
  Uint,
  WholeDouble,
  type Int,
  type List,
  type Meter,
  type Value,
} from "./value.js";

const NUMERIC = Kind.Int | Kind.Uint | Kind.Double;

function numberOf(value: Value): Int {
  return value instanceof Uint || value instanceof WholeDouble ? value.value : (value as Int);
}

/** Beside a double an integer is rounded to a double, as cel-go does. NaN gives NaN. */
function compareNumbers(a: Value, b: Value, kinds: number): number {
  const rounded = (kinds & Kind.Double) !== 0;
  const x = rounded ? Number(numberOf(a)) : numberOf(a);
  const y = rounded ? Number(numberOf(b)) : numberOf(b);
  if (x < y) return -1;
  if (x > y) return 1;
  return x == y ? 0 : NaN;
}

/** By code point. UTF-16 order differs only in putting the surrogates below U+E000. */
export function compareStrings(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return a.codePointAt(i)! < b.codePointAt(i)! ? -1 : 1;
  }
  return Math.sign(a.length - b.length);
}

function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    if (a[i] !== b[i]) return a[i]! < b[i]! ? -1 : 1;
  }
  return Math.sign(a.length - b.length);
}

/** -1, 0 or 1. It fails for values that have no order. The caller pays for long strings. */
export function compare(left: Value, right: Value): number {
  const a = adopt(left);
  const b = adopt(right);
  const kinds = kindOf(a) | kindOf(b);
  if ((kinds & ~NUMERIC) === 0) {
    const order = compareNumbers(a, b, kinds);
    return Number.isNaN(order) ? fail("NaN values cannot be ordered") : order;
  }
  switch (kinds) {
    case Kind.String:
      return compareStrings(a as string, b as string);
    case Kind.Bool:
      return Number(a) - Number(b);
    case Kind.Bytes:
      return compareBytes(a as Uint8Array, b as Uint8Array);
    case Kind.Timestamp:
    case Kind.Duration:
      return Math.sign(Number((a as Duration).nanos - (b as Duration).nanos));
    default:
      return fail(`no such overload: ${typeNameOf(a)} and ${typeNameOf(b)} cannot be ordered`);
  }
}

/** CEL's `==`. It charges for each list, map and long string that it enters, however they are nested or shared. */
export function equals(left: Value, right: Value, meter: Meter, depth: number = 0): boolean {
  if (typeof left === "string") {
    if (left.length > 127) meter.charge(left.length >> 7);
    return left === right;
  }
  if (typeof left === "boolean" || (typeof left === "number" && typeof right === "number")) return left === right;
  const a = adopt(left);
  const b = adopt(right);
  const kinds = kindOf(a) | kindOf(b);
  if ((kinds & ~NUMERIC) === 0) return compareNumbers(a, b, kinds) === 0;
  if (depth > MAX_DEPTH) fail(`a value is nested more than ${MAX_DEPTH} levels deep`);
  switch (kinds) {
    case Kind.List:
      return equalLists(a as List, b as List, meter, depth + 1);
    case Kind.Map:
      return equalMaps(a as MapValue, b as MapValue, meter, depth + 1);
    case Kind.Bytes:
      meter.charge((a as Uint8Array).length >> 5);
      return compareBytes(a as Uint8Array, b as Uint8Array) === 0;
  }
  if (a instanceof Optional && b instanceof Optional && a.value !== undefined && b.value !== undefined) {
    return equals(a.value, b.value, meter, depth + 1);
  }
  return a instanceof CelObject && a.equals !== undefined ? a.equals(b, meter) : a === b;
}

function equalLists(a: List, b: List, meter: Meter, depth: number): boolean {
  if (a.length !== b.length) return false;
  meter.charge(Math.ceil(a.length / 10));
  if (a.length > 16) meter.effort(a.length >> 3);
  for (let i = 0; i < a.length; i++) {
    if (!equals(a[i]!, b[i]!, meter, depth)) return false;
  }
  return true;
}

function equalMaps(a: MapValue, b: MapValue, meter: Meter, depth: number): boolean {
  meter.charge(1);
  meter.effort(1);
  const keys = mapKeys(a, meter);
  if (keys.length !== mapKeys(b, meter).length) return false;
  for (const key of keys) {
    meter.effort(2);
    const other = mapGet(b, key);
    if (other === undefined || !equals(mapGet(a, key)!, other, meter, depth)) return false;
  }
  return true;
}
