import { mapOf, typeParameter } from "../../checker/types.js";
import { insertEntry } from "../../runtime/loops.js";
import type { Comprehension, Expr } from "../../syntax/ast.js";
import { ACCUMULATOR, type ExprBuilder } from "../../syntax/macro.js";
import { MapBuilder, type MapValue } from "../../values/map.js";
import type { Meter, Value } from "../../values/value.js";
import { defineFunction, overload, type Library, type MacroDeclaration } from "../declare.js";

const K = typeParameter("K");
const V = typeParameter("V");
const MAP = mapOf(K, V);
const MAP_INSERT = "cel.@mapInsert";

type Loop = Pick<Comprehension, "init" | "step"> & Partial<Pick<Comprehension, "condition" | "result">>;

/** Makes a loop from the macro's last argument. */
type Body = (last: Expr, build: ExprBuilder, firstVariable: string) => Loop;

/** With four arguments, the third is a filter. */
function loopMacro(name: string, arity: number, body: Body, doc: string, example: string): MacroDeclaration {
  return {
    name,
    doc,
    examples: [example],
    member: true,
    arity,
    expand: ({ target, args }, build): Expr => {
      const [variable, variable2] = [build.variableName(args[0]!), build.variableName(args[1]!)];
      if (variable === variable2) build.fail(args[1]!, `duplicate variable name '${variable}'`);
      const loop = body(args.at(-1)!, build, variable);
      const { init, step, condition = build.literal(true), result = build.accumulator() } = loop;
      const turn = arity === 4 ? build.call("_?_:_", args[2]!, step, build.accumulator()) : step;
      const names = { variable, variable2, accumulator: ACCUMULATOR };
      return build.comprehension({ ...names, range: target!, init, condition, step: turn, result });
    },
  };
}

const all: Body = (test, build) => ({
  init: build.literal(true),
  condition: build.call("@not_strictly_false", build.accumulator()),
  step: build.call("_&&_", build.accumulator(), test),
});

const exists: Body = (test, build) => ({
  init: build.literal(false),
  condition: build.call("@not_strictly_false", build.call("!_", build.accumulator())),
  step: build.call("_||_", build.accumulator(), test),
});

const existsOne: Body = (test, build) => ({
  init: build.literal(0),
  step: build.call("_?_:_", test, build.call("_+_", build.accumulator(), build.literal(1)), build.accumulator()),
  result: build.call("_==_", build.accumulator(), build.literal(1)),
});

const toList: Body = (item, build) => ({
  init: build.list(),
  step: build.call("_+_", build.accumulator(), build.list([item])),
});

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
