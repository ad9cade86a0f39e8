import { CelObject, double, type Value } from "../cel/index.js";
import { adopt, fail, isList, Kind, kindOf, type StringMap } from "../cel/internal.js";
import { keysOf, MAX_DEPTH, setKey } from "../json/index.js";

/** A copy in which every number is a `double`, as Go's encoding/json reads them. */
export function wholeNumbersAsDoubles(data: unknown, depth: number = 0): Value {
  if (typeof data === "number" || typeof data === "bigint") return double(Number(data));
  if (depth > MAX_DEPTH) fail(`the data is nested more than ${MAX_DEPTH} levels deep`);
  const value = adopt(data);
  if (isList(value)) return value.map((item) => wholeNumbersAsDoubles(item, depth + 1));
  if (kindOf(value) !== Kind.Map || value instanceof CelObject) return value;
  const copy: Record<string, Value> = {};
  for (const key of keysOf(value as StringMap)) {
    const item = (value as StringMap)[key];
    if (item !== undefined) setKey(copy, key, wholeNumbersAsDoubles(item, depth + 1));
  }
  return copy;
}
