import { BOOL, BYTES, INT, listOf, mapOf, STRING, typeParameter } from "../../checker/types.js";
import { access, indexKey } from "../../runtime/access.js";
import { placed } from "../../runtime/dispatch.js";
import type { Step } from "../../runtime/planner.js";
import { isSafeKey } from "../../runtime/selects.js";
import { adopt } from "../../values/adopt.js";
import { countCodePoints } from "../../values/code-points.js";
import { equals } from "../../values/compare.js";
import { MapBuilder, mapGet, mapKeys } from "../../values/map.js";
import { isList, isPlainMap, Kind, kindOf, Optional, type List, type Meter, type Value } from "../../values/value.js";
import { defineFunction, method, overload, scanning, type FunctionDeclaration, type Overload } from "../declare.js";

const A = typeParameter("A");
const B = typeParameter("B");

const planIndex: FunctionDeclaration["plan"] = (planner, [first, second], { offset }): Step => {
  const owner = planner.plan(first!);
  const key = planner.plan(second!);
  const constant = planner.constantOf(key);
  planner.charge(1);
  if (typeof constant === "string" && isSafeKey(constant)) {
    return (evaluation) => {
      const map = owner(evaluation);
      const found = isPlainMap(map) ? map[constant] : undefined;
      return found === undefined ? access(map, constant, offset) : found;
    };
  }
  return (evaluation) => {
    const list = owner(evaluation);
    // As in cel-go, the index of an absent optional is not evaluated.
    if (list === Optional.NONE) return list;
    const index = key(evaluation);
    const found = typeof index === "number" && isList(list) ? list[index] : undefined;
    return found === undefined ? access(list, indexKey(index, offset), offset) : found;
  };
};

function includes(value: Value, list: List, meter: Meter): boolean {
  for (const item of list) {
    if (equals(value, item, meter)) return true;
  }
  return false;
}

/** A lookup in a constant list of what could be a map's keys. Kubernetes makes that a set, and charges nothing. */
function setStep(operand: Step, list: List, offset: number): Step | undefined {
  // Nor does it evaluate the item that an empty list is searched for.
  if (list.length === 0) return () => false;
  if (list.every((item) => typeof item === "string")) {
    const strings = new Set<Value>(list);
    return (evaluation) => strings.has(operand(evaluation));
  }
  if (!list.every((item) => kindOf(item) & (Kind.String | Kind.Int | Kind.Uint | Kind.Bool))) return undefined;
  const builder = new MapBuilder();
  for (const item of list) builder.add(item, true);
  const set = builder.build();
  return (evaluation) => {
    const value = operand(evaluation);
    try {
      return mapGet(set, adopt(value)) !== undefined;
    } catch (error) {
      throw placed(error, offset);
    }
  };
}

const planIn: FunctionDeclaration["plan"] = (planner, [first, second], call): Step => {
  const left = planner.plan(first!);
  const right = planner.plan(second!);
  const constant = planner.constantOf(right);
  const lookup = isList(constant) ? setStep(left, constant, call.offset) : undefined;
  return lookup ?? planner.dispatcher(call).step([left, right]);
};

function sizeOfString(text: string, meter: Meter): number {
  const size = countCodePoints(text);
  if (size < text.length) meter.effort(text.length >> 4);
  return size;
}

function sizes(declare: typeof overload, id: (type: string) => string): Overload[] {
  return [
    declare([listOf(A)], INT, (list) => list.length, { id: id("list") }),
    declare([mapOf(A, B)], INT, (map, meter) => mapKeys(map, meter).length, { id: id("map") }),
    declare([STRING], INT, sizeOfString, { id: id("string"), cost: scanning }),
    declare([BYTES], INT, (bytes) => bytes.length, { id: id("bytes") }),
  ];
}

const planSize: FunctionDeclaration["plan"] = (planner, operands, call): Step | undefined => {
  if (operands.length !== 1) return undefined;
  const operand = planner.plan(operands[0]!);
  const general = planner.dispatcher(call);
  return (evaluation) => {
    const value = operand(evaluation);
    if (!isList(value)) return general.unary(value, evaluation);
    evaluation.charge(1);
    return value.length;
  };
};

export const collectionFunctions: readonly FunctionDeclaration[] = [
  defineFunction("_[_]", {
    doc: "An item of a list, counted from 0, or the value of a map's key.",
    examples: ["['a', 'b'][1] == 'b'", "{'a/b': 1}['a/b'] == 1"],
    overloads: [
      overload([listOf(A), INT], A, undefined, { id: "index_list" }),
      overload([mapOf(A, B), A], B, undefined, { id: "index_map" }),
    ],
    plan: planIndex,
  }),
  defineFunction("@in", {
    doc: "Whether a list has this item, or a map this key.",
    examples: ["2 in [1, 2]", "'a' in {'a': 1}"],
    overloads: [
      overload([A, listOf(A)], BOOL, includes, { id: "in_list", cost: (_, length) => length, cheapIfAmbiguous: true }),
      overload([A, mapOf(A, B)], BOOL, (key, map) => mapGet(map, key) !== undefined, { id: "in_map" }),
    ],
    plan: planIn,
  }),
  defineFunction("size", {
    doc: "The number of items, keys, code points or bytes.",
    examples: ["size([1, 2]) == 2", "{'a': 1}.size() == 1", "'é😀'.size() == 2", "size(b'é') == 2"],
    overloads: [...sizes(overload, (type) => `size_${type}`), ...sizes(method, (type) => `${type}_size`)],
    plan: planSize,
  }),
];
