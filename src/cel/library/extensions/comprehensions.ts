import { mapOf, typeParameter } from "../../checker/types.js";
import { insertEntry } from "../../runtime/loops.js";
import { MapBuilder, type MapValue } from "../../values/map.js";
import type { Meter, Value } from "../../values/value.js";
import { defineFunction, overload, type Library, type MacroDeclaration } from "../declare.js";
import { all, exists, existsOne, expandLoop, toList, type Body } from "../loop-bodies.js";

const K = typeParameter("K");
const V = typeParameter("V");
const MAP = mapOf(K, V);
const MAP_INSERT = "cel.@mapInsert";

function loopMacro(name: string, arity: number, body: Body, doc: string, example: string): MacroDeclaration {
  return { name, doc, examples: [example], member: true, arity, expand: expandLoop(2, body) };
}

const toEntries: Body = (entries, build) => ({
  init: build.emptyMap(),
  step: build.call(MAP_INSERT, build.accumulator(), entries),
});

const toMap: Body = (value, build, key) => ({
  init: build.emptyMap(),
  step: build.call(MAP_INSERT, build.accumulator(), build.identifier(key), value),
});

/** The macros' loops build their map in place. Only an AST made elsewhere comes to this copy. */
function withEntry(map: MapValue, keyOrMap: Value, value: Value | undefined, meter: Meter): MapValue {
  const copy = new MapBuilder();
  insertEntry(copy, map, undefined, meter);
  insertEntry(copy, keyOrMap, value, meter);
  return copy.build();
}

export const comprehensions: Library = {
  name: "comprehensions",
  doc: "Loops with two variables: a list's index and item, or a map's key and value.",
  macros: [
    loopMacro("all", 3, all, "Whether the test holds for every pair.", "[1, 2].all(i, v, i < v)"),
    loopMacro("exists", 3, exists, "Whether the test holds for some pair.", "{'a': 'a'}.exists(k, v, k == v)"),
    loopMacro("existsOne", 3, existsOne, "Whether the test holds for just one pair.", "[0, 5].existsOne(i, v, i == v)"),
    loopMacro("exists_one", 3, existsOne, "The same as `existsOne`.", "![0, 1].exists_one(i, v, i == v)"),
    loopMacro(
      "transformList",
      3,
      toList,
      "A list with one result a pair.",
      "[5, 5].transformList(i, v, i + v) == [5, 6]",
    ),
    loopMacro(
      "transformList",
      4,
      toList,
      "A list with one result for each pair that passes a test.",
      "[5, 6].transformList(i, v, i > 0, v) == [6]",
    ),
    loopMacro(
      "transformMap",
      3,
      toMap,
      "A map with the same keys and new values.",
      "{'a': 1}.transformMap(k, v, v + 1) == {'a': 2}",
    ),
    loopMacro(
      "transformMap",
      4,
      toMap,
      "A map with new values for the keys that pass a test.",
      "{'a': 1, 'b': 2}.transformMap(k, v, v > 1, -v) == {'b': -2}",
    ),
    loopMacro(
      "transformMapEntry",
      3,
      toEntries,
      "Joins one map a pair. A repeated key is an error.",
      "{'a': 'b'}.transformMapEntry(k, v, {v: k}) == {'b': 'a'}",
    ),
    loopMacro(
      "transformMapEntry",
      4,
      toEntries,
      "Joins one map for each pair that passes a test.",
      "['a', 'b'].transformMapEntry(i, v, i > 0, {v: i}) == {'b': 1}",
    ),
  ],
  functions: [
    defineFunction(MAP_INSERT, {
      overloads: [
        overload([MAP, K, V], MAP, withEntry, { id: "@mapInsert_map_key_value" }),
        overload([MAP, MAP], MAP, (map, entries, meter) => withEntry(map, entries, undefined, meter), {
          id: "@mapInsert_map_map",
        }),
      ],
    }),
  ],
};
