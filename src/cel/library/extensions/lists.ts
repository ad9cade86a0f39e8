import { MAX_DEPTH } from "../../../json/index.js";
import { DYN, INT, listOf, typeParameter } from "../../checker/types.js";
import { sizeOf } from "../../runtime/dispatch.js";
import { LIST_COST } from "../../runtime/literals.js";
import { ACCUMULATOR } from "../../syntax/macro.js";
import { adopt } from "../../values/adopt.js";
import { equals } from "../../values/compare.js";
import { fail } from "../../values/failure.js";
import { isList, type Int, type List, type Meter, type Value } from "../../values/value.js";
import { defineFunction, method, overload, type Library, type MacroDeclaration, type Overload } from "../declare.js";
import { withAnyItems } from "./any-items.js";
import { listQueries } from "./list-queries.js";
import { compareOrTie, ORDERED_TYPES } from "./ordering.js";

const LIST = listOf(typeParameter("T"));

/** A call that makes a list. */
const BASE_COST = 1 + LIST_COST;
const MAX_RANGE = 1_000_000;

const baseCost = (): number => BASE_COST;
const linearCost = (size: number): number => BASE_COST + size;

/**
 * Kubernetes charges for every pair. Past the size at which that breaks its limit, ours grows only with the real
 * work, so that a long `dyn` list, which Kubernetes sorts for one unit, can still be sorted.
 */
function sortCost(size: number): number {
  return BASE_COST + Math.min(2 * size * size, 1_000_000 + 8 * size * Math.ceil(Math.log2(size + 1)));
}

function slice(list: List, start: Int, end: Int, meter: Meter): List {
  if (start < 0 || start > end || end > list.length) {
    fail(`cannot slice outside the list or backwards: slice(${start}, ${end}) of ${list.length} items`);
  }
  meter.charge(Number(end) - Number(start));
  return list.slice(Number(start), Number(end));
}

function range(size: Int, meter: Meter): number[] {
  if (size < 0 || size > MAX_RANGE) fail(`the size of a range must be from 0 to ${MAX_RANGE}: ${size}`);
  meter.charge(Number(size));
  const numbers = new Array<number>(Number(size));
  for (let i = 0; i < numbers.length; i++) numbers[i] = i;
  return numbers;
}

function flatten(list: List, levels: Int, meter: Meter): List {
  if (levels < 0) fail("level must be non-negative");
  const flat: Value[] = [];
  const append = (items: List, depth: number): void => {
    if (depth > MAX_DEPTH) fail(`a value is nested more than ${MAX_DEPTH} levels deep`);
    for (const item of items) {
      const value = adopt(item);
      if (depth < levels && isList(value)) {
        // Kubernetes counts only the outer list, but inner ones may be long, and shared.
        meter.charge(depth === 0 ? value.length >> 2 : 1 + (value.length >> 2));
        append(value, depth + 1);
      } else {
        flat.push(value);
      }
    }
  };
  append(list, 0);
  return flat;
}

function flattenLevels(list: List, levels: Int, meter: Meter): List {
  if (levels > 1) meter.charge(list.length * (Number(levels) - 1));
  return flatten(list, levels, meter);
}

function distinct(list: List, meter: Meter): List {
  const kept: Value[] = [];
  for (const item of list) {
    if (!kept.some((each) => equals(item, each, meter))) kept.push(item);
  }
  return kept;
}

/** Items with equal keys keep their order. */
function sortByKeys(list: List, givenKeys: List, meter: Meter): List {
  if (list.length !== givenKeys.length) fail("a list and its sort keys must have the same size");
  const keys = givenKeys.map(adopt);
  const order = keys.map((_, i) => i);
  order.sort((i, j) => {
    meter.charge(Math.min(sizeOf(keys[i]!), sizeOf(keys[j]!)) >> 5);
    meter.effort(1);
    return compareOrTie(keys[i]!, keys[j]!);
  });
  return order.map((i) => list[i]!);
}

const sortOverloads = ORDERED_TYPES.map((type): Overload => ({
  id: `list_${type.name}_sort`,
  member: true,
  parameters: [listOf(type)],
  result: listOf(type),
  run: (list: List, meter: Meter) => sortByKeys(list, list, meter),
  cost: sortCost,
  cheapIfAmbiguous: true,
}));

const sortByOverloads = ORDERED_TYPES.map((type): Overload => ({
  id: `list_${type.name}_sortByAssociatedKeys`,
  member: true,
  parameters: [LIST, listOf(type)],
  result: LIST,
  run: sortByKeys,
  cost: sortCost,
  cheapIfAmbiguous: true,
}));

const SORT_INPUT = "@__sortBy_input__";

const sortBy: MacroDeclaration = {
  name: "sortBy",
  doc: "The items in the order of a key that is worked out for each.",
  examples: ["['ccc', 'a', 'bb'].sortBy(s, s.size()) == ['a', 'bb', 'ccc']"],
  member: true,
  arity: 2,
  expand: ({ target, args: [variable, key] }, build) => {
    const keys = build.comprehension({
      variable: build.variableName(variable!),
      range: build.identifier(SORT_INPUT),
      accumulator: ACCUMULATOR,
      init: build.list(),
      condition: build.literal(true),
      step: build.call("_+_", build.accumulator(), build.list([key!])),
      result: build.accumulator(),
    });
    return build.bind(SORT_INPUT, target!, build.method(build.identifier(SORT_INPUT), "@sortByAssociatedKeys", keys));
  },
};

export const lists: Library = {
  name: "lists",
  doc: "Searching, summing, sorting and reshaping lists.",
  macros: [sortBy],
  functions: [
    ...listQueries,
    defineFunction("slice", {
      doc: "The items from one index up to, but not including, another.",
      examples: ["[1, 2, 3, 4].slice(1, 3) == [2, 3]"],
      bounds: ({ size }) => ({ size, cost: size }),
      overloads: [method([LIST, INT, INT], LIST, slice, { id: "list_slice", cost: baseCost })],
    }),
    withAnyItems(
      defineFunction("flatten", {
        doc: "Puts the items of inner lists in their place, one level deep unless a depth is given.",
        examples: ["[[1], [2, 3]].flatten() == [1, 2, 3]", "[[[1]], [[2]]].flatten(2) == [1, 2]"],
        bounds: ({ size, item }, depth) => ({
          size: depth ? Infinity : size * Math.max(1, item),
          cost: depth ? Infinity : size * (1 + item),
        }),
        overloads: [
          method([listOf(LIST)], LIST, (list, meter) => flatten(list, 1, meter), {
            id: "list_flatten",
            cost: linearCost,
          }),
          method([listOf(DYN), INT], listOf(DYN), flattenLevels, { id: "list_flatten_int", cost: linearCost }),
        ],
      }),
    ),
    defineFunction("distinct", {
      doc: "The items without their repeats.",
      examples: ["[2, 1, 2].distinct() == [2, 1]"],
      bounds: ({ size, item }) => ({ size, item }),
      overloads: [method([LIST], LIST, distinct, { id: "list_distinct", cost: (size) => BASE_COST + 2 * size * size })],
    }),
    defineFunction("lists.range", {
      doc: "The ints from 0 up to, but not including, a number.",
      examples: ["lists.range(3) == [0, 1, 2]"],
      bounds: () => ({ cost: Infinity }),
      overloads: [overload([INT], listOf(INT), range, { id: "lists_range", cost: baseCost })],
    }),
    defineFunction("reverse", {
      doc: "The items, last first.",
      examples: ["[1, 2].reverse() == [2, 1]"],
      bounds: ({ size, item }) => ({ size, item }),
      overloads: [method([LIST], LIST, (list) => list.toReversed(), { id: "list_reverse", cost: linearCost })],
    }),
    defineFunction("sort", {
      doc: "The items in rising order. They must be of one type.",
      examples: ["[3, 1, 2].sort() == [1, 2, 3]"],
      bounds: ({ size, item }) => ({ size, item }),
      overloads: sortOverloads,
    }),
    defineFunction("@sortByAssociatedKeys", {
      bounds: ({ size, item }) => ({ size, item }),
      overloads: sortByOverloads,
    }),
  ],
};
