import type { Documented, Library, MacroDeclaration } from "./declare.js";
import { all, exists, existsOne, expandLoop, onlyIf, toList, type Body } from "./loop-bodies.js";

function loopMacro(name: string, arity: number, body: Body, documented: Documented): MacroDeclaration {
  return { ...documented, name, member: true, arity, expand: expandLoop(1, body) };
}

const filter: Body = (test, build, variable) => {
  const { init, step } = toList(build.identifier(variable), build, variable);
  return { init, step: onlyIf(test, step, build) };
};

export const macros: Library = {
  name: "macros",
  doc: "Presence tests and loops. A loop over a map visits its keys.",
  macros: [
    {
      name: "has",
      doc: "Whether a field is present.",
      examples: ["has({'a': 1}.a)", "!has({'a': 1}.b)"],
      member: false,
      arity: 1,
      expand: ({ args: [arg] }, build) =>
        arg?.kind === "select"
          ? build.select(arg.operand, arg.field, true)
          : build.fail(arg!, "has() takes a field, as in has(a.b); for a key, write 'b' in a"),
    },
    loopMacro("all", 2, all, {
      doc: "Whether the test holds for every item.",
      examples: ["[1, 2].all(n, n > 0)", "[].all(n, false)"],
    }),
    loopMacro("exists", 2, exists, {
      doc: "Whether the test holds for any item.",
      examples: ["[1, 2].exists(n, n == 2)", "{'a': 1}.exists(key, key == 'a')"],
    }),
    loopMacro("exists_one", 2, existsOne, {
      doc: "Whether the test holds for exactly one item.",
      examples: ["[1, 2].exists_one(n, n > 1)", "![1, 2].exists_one(n, n > 0)"],
    }),
    loopMacro("map", 2, toList, {
      doc: "A list with one value for each item.",
      examples: ["[1, 2].map(n, n * 2) == [2, 4]"],
    }),
    loopMacro("map", 3, toList, {
      doc: "A list with one value for each item that passes the test.",
      examples: ["[1, 2].map(n, n > 1, n * 2) == [4]"],
    }),
    loopMacro("filter", 2, filter, {
      doc: "The items that pass the test.",
      examples: ["[1, 2, 3].filter(n, n != 2) == [1, 3]"],
    }),
  ],
};
