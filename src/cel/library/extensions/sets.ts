import { BOOL, listOf, typeParameter } from "../../checker/types.js";
import { equals } from "../../values/compare.js";
import type { List, Meter } from "../../values/value.js";
import { defineFunction, overload, type Library } from "../declare.js";

const LIST = listOf(typeParameter("T"));

function containsAll(list: List, wanted: List, meter: Meter): boolean {
  return wanted.every((item) => list.some((each) => equals(item, each, meter)));
}

function intersects(a: List, b: List, meter: Meter): boolean {
  // An empty list makes the call cost 1, however long the other is.
  return b.length > 0 && a.some((item) => b.some((each) => equals(item, each, meter)));
}

export const sets: Library = {
  name: "sets",
  doc: "Lists as sets: order and repeats do not count.",
  functions: [
    defineFunction("sets.contains", {
      doc: "Whether the first list has every item of the second.",
      examples: ["sets.contains([1, 2, 3], [3, 1])", "!sets.contains([], [1])"],
      overloads: [
        overload([LIST, LIST], BOOL, containsAll, { id: "list_sets_contains_list", cost: (a, b) => 1 + a * b }),
      ],
    }),
    defineFunction("sets.equivalent", {
      doc: "Whether each list has every item of the other.",
      examples: ["sets.equivalent([1, 2, 2], [2, 1])"],
      overloads: [
        overload([LIST, LIST], BOOL, (a, b, meter) => containsAll(a, b, meter) && containsAll(b, a, meter), {
          id: "list_sets_equivalent_list",
          cost: (a, b) => 1 + 2 * a * b,
        }),
      ],
    }),
    defineFunction("sets.intersects", {
      doc: "Whether the lists have an item in common.",
      examples: ["sets.intersects([1, 2], [2, 3])"],
      overloads: [
        overload([LIST, LIST], BOOL, intersects, { id: "list_sets_intersects_list", cost: (a, b) => 1 + a * b }),
      ],
    }),
  ],
};
