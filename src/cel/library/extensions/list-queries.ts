import { MAX_DEPTH } from "../../../json/index.js";
import { BOOL, DOUBLE, DURATION, DYN, INT, listOf, typeParameter, UINT, type Type } from "../../checker/types.js";
import { checkedInt } from "../../runtime/native.js";
import { adopt } from "../../values/adopt.js";
import { equals } from "../../values/compare.js";
import { fail } from "../../values/failure.js";
import { mapGet, mapKeys, type MapValue } from "../../values/map.js";
import { Duration } from "../../values/time.js";
import { isList, Kind, kindOf, type Int, type List, type Meter, type Value } from "../../values/value.js";
import { defineFunction, method, type FunctionDeclaration, type Overload } from "../declare.js";
import { withAnyItems } from "./any-items.js";
import { compareOrTie, ordered, ORDERED_TYPES } from "./ordering.js";

const A = typeParameter("A");

/** Kubernetes counts a short string as nothing. A little for every item keeps a bound on the work. */
const cost = (size: number): number => Math.ceil(size / 4);

/** What Kubernetes charges for one pass over a value, however deep. The outer list's `cost` is paid already. */
function chargeContents(item: Value, meter: Meter, depth: number = 0): void {
  const value = adopt(item);
  if (typeof value === "string" || value instanceof Uint8Array) return meter.charge(Math.floor(value.length / 10));
  if (depth > MAX_DEPTH) fail(`a value is nested more than ${MAX_DEPTH} levels deep`);
  if (isList(value)) {
    if (depth > 0) meter.charge(cost(value.length));
    for (const each of value) chargeContents(each, meter, depth + 1);
  } else if (kindOf(value) === Kind.Map) {
    meter.charge(1);
    for (const key of mapKeys(value as MapValue, meter)) {
      chargeContents(key, meter, depth + 1);
      chargeContents(mapGet(value as MapValue, key)!, meter, depth + 1);
    }
  } else {
    meter.charge(1);
  }
}

/** A pass, whose result is at most one of the items. */
const onePass: Overload["bounds"] = ({ size, item }) => ({ size: item, cost: size * Math.max(1, item) });

function isSorted(list: List, meter: Meter): boolean {
  chargeContents(list, meter);
  return list.every((item, i) => compareOrTie(ordered(list[Math.max(0, i - 1)]!), ordered(item)) <= 0);
}

/** Kubernetes' ids call the two time types by their short names. */
function forOrderedTypes(
  id: (type: string) => string,
  result: Type | undefined,
  run: (list: List, meter: Meter) => Value,
): Overload[] {
  return ORDERED_TYPES.map((type) => ({
    id: id(type.kind),
    member: true,
    parameters: [listOf(type)],
    result: result ?? type,
    run,
    cost,
  }));
}

function extreme(name: string, sign: number, doc: string, example: string): FunctionDeclaration {
  const run = (list: List, meter: Meter): Value => {
    if (list.length === 0) fail(`${name} called on empty list`);
    chargeContents(list, meter);
    return list.map(ordered).reduce((best, item) => (compareOrTie(item, best) === sign ? item : best));
  };
  const overloads = forOrderedTypes((type) => `list_${type}_${name}_${type}`, undefined, run);
  return withAnyItems(defineFunction(name, { doc, examples: [example], overloads, bounds: onePass }));
}

function sum<T>(type: Type<T>, zero: T, add: (a: T, b: T) => T): Overload {
  const options = { id: `list_${type.kind}_sum_${type.kind}`, cost: (size: number): number => size };
  return method([listOf<unknown>(type)], type as Type, (list) => (list as T[]).reduce(add, zero), options);
}

function addInts(a: Int, b: Int): Int {
  const rough = Number(a) + Number(b);
  const exact = typeof a === "number" && typeof b === "number" && Number.isSafeInteger(rough);
  return exact ? rough : checkedInt(BigInt(a) + BigInt(b));
}

function indexOf(list: List, wanted: Value, meter: Meter): number {
  chargeContents(list, meter);
  return list.findIndex((item) => equals(item, wanted, meter));
}

function lastIndexOf(list: List, wanted: Value, meter: Meter): number {
  chargeContents(list, meter);
  return list.findLastIndex((item) => equals(item, wanted, meter));
}

function includes(target: Value, wanted: Value, meter: Meter): boolean {
  return indexOf(isList(target) ? target : [target], wanted, meter) >= 0;
}

/** Kubernetes' own list library. */
export const listQueries: readonly FunctionDeclaration[] = [
  withAnyItems(
    defineFunction("isSorted", {
      doc: "Whether no item is greater than the next.",
      examples: ["[1, 2, 2].isSorted()", "!['b', 'a'].isSorted()"],
      bounds: onePass,
      overloads: forOrderedTypes((type) => `list_${type}_is_sorted_bool`, BOOL, isSorted),
    }),
  ),
  extreme("max", 1, "The greatest item. An empty list is an error.", "[1, 3, 2].max() == 3"),
  extreme("min", -1, "The least item. An empty list is an error.", "['b', 'a'].min() == 'a'"),
  defineFunction("sum", {
    doc: "The sum of numbers or durations of one type. An empty list gives zero.",
    examples: ["[1, 2].sum() == 3", "[duration('1s'), duration('1m')].sum() == duration('61s')"],
    bounds: onePass,
    overloads: [
      sum(INT, 0, addInts),
      sum(UINT, 0n, (a, b) => a + b),
      sum(DOUBLE, 0, (a, b) => a + b),
      sum(DURATION, new Duration(0n), (a, b) => new Duration(a.nanos + b.nanos)),
    ],
  }),
  defineFunction("indexOf", {
    doc: "The index of the first item that equals a value, or -1.",
    examples: ["[5, 6, 6].indexOf(6) == 1"],
    bounds: onePass,
    overloads: [method([listOf(A), A], INT, indexOf, { id: "list_a_index_of_int", cost })],
  }),
  defineFunction("lastIndexOf", {
    doc: "The index of the last item that equals a value, or -1.",
    examples: ["[5, 6, 6].lastIndexOf(6) == 2"],
    bounds: onePass,
    overloads: [method([listOf(A), A], INT, lastIndexOf, { id: "list_a_last_index_of_int", cost })],
  }),
  defineFunction("includes", {
    doc: "Whether a list has the value. Anything else must equal it.",
    examples: ["[1, 2].includes(2)", "'a'.includes('a')", "!'ab'.includes('a')"],
    bounds: onePass,
    overloads: [method([DYN, DYN], BOOL, includes, { id: "list_includes_dyn_dyn", cost })],
  }),
];
