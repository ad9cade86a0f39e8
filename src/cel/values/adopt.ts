import { normalizeInteger } from "../../json/index.js";
import { fail } from "./failure.js";
import { MapBuilder } from "./map.js";
import { Timestamp } from "./time.js";
import { CelObject, Kind, kindOf, MAX_INT, MAX_UINT, MIN_INT, Uint, type Value } from "./value.js";

/**
 * Gives a value its one right form. Input is never converted up front, so an item of a list or map may still be a
 * small or unsigned `bigint`, a `Date`, a `Map` or a `Set`; whatever looks closely at an item adopts it first.
 */
export function adopt(value: unknown): Value {
  if (kindOf(value) !== Kind.Foreign) return value as Value;
  if (typeof value === "bigint") {
    if (value < MIN_INT || value > MAX_UINT) return Number(value);
    return value > MAX_INT ? new Uint(value) : normalizeInteger(value);
  }
  if (value instanceof Date && !Number.isNaN(value.getTime()))
    return new Timestamp(BigInt(value.getTime()) * 1_000_000n);
  if (value instanceof Set) return [...value] as Value[];
  if (value instanceof Map) {
    const map = new MapBuilder();
    for (const [key, item] of value as Map<unknown, Value>) map.add(mapKey(key), item);
    return map.build();
  }
  if (value === undefined) return null;
  return fail(`a JavaScript ${value instanceof Date ? "date that is invalid" : typeof value} is not a CEL value`);
}

/** The value, if it may be the key of a map. */
export function mapKey(value: unknown): Value {
  const key = adopt(value);
  const allowed = kindOf(key) & (Kind.String | Kind.Int | Kind.Uint | Kind.Bool);
  return allowed ? key : fail(`a map's key cannot be of type ${typeNameOf(key)}`);
}

const TYPE_NAMES = new Map<number, string>([
  [Kind.Null, "null_type"],
  [Kind.Bool, "bool"],
  [Kind.Int, "int"],
  [Kind.Double, "double"],
  [Kind.String, "string"],
  [Kind.Bytes, "bytes"],
  [Kind.List, "list"],
  [Kind.Map, "map"],
]);

export function typeNameOf(value: Value): string {
  const adopted = adopt(value);
  return adopted instanceof CelObject ? adopted.typeName : TYPE_NAMES.get(kindOf(adopted))!;
}
