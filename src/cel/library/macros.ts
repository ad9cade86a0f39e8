import type { Comprehension, Expr } from "../syntax/ast.js";
import { ACCUMULATOR, type ExprBuilder } from "../syntax/macro.js";
import type { Documented, Library, MacroDeclaration } from "./declare.js";

type Loop = Pick<Comprehension, "init" | "step"> & Partial<Pick<Comprehension, "condition" | "result">>;
type Expand = (build: ExprBuilder, variable: string, ...args: Expr[]) => Loop;

/** `range.name(variable, …)`. By default the loop runs to the end and gives its accumulator. */
function loopMacro(name: string, arity: number, expand: Expand, documented: Documented): MacroDeclaration {
  return {
    ...documented,
    name,
    member: true,
    arity,
    expand: ({ target, args: [declared, ...args] }, build): Expr => {
      const variable = build.variableName(declared!);
      const {
        condition = build.literal(true),
        result = build.accumulator(),
        ...rest
      } = expand(build, variable, ...args);
      return build.comprehension({ ...rest, variable, range: target!, accumulator: ACCUMULATOR, condition, result });
    },
  };
}

const all: Expand = (build, _, test) => ({
  init: build.literal(true),
  condition: build.call("@not_strictly_false", build.accumulator()),
  step: build.call("_&&_", build.accumulator(), test),
});

const exists: Expand = (build, _, test) => ({
  init: build.literal(false),
  condition: build.call("@not_strictly_false", build.call("!_", build.accumulator())),
  step: build.call("_||_", build.accumulator(), test),
});

/** Adds to the accumulator, if there is no test or it holds. */
function add(build: ExprBuilder, addend: Expr, test?: Expr): Expr {
  const sum = build.call("_+_", build.accumulator(), addend);
  return test === undefined ? sum : build.call("_?_:_", test, sum, build.accumulator());
}

const existsOne: Expand = (build, _, test) => ({
  init: build.literal(0),
  step: add(build, build.literal(1), test),
  result: build.call("_==_", build.accumulator(), build.literal(1)),
});

function collect(build: ExprBuilder, item: Expr, test?: Expr): Loop {
  return { init: build.list(), step: add(build, build.list([item]), test) };
}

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
    loopMacro("map", 2, (build, _, item) => collect(build, item), {
      doc: "A list with one value for each item.",
      examples: ["[1, 2].map(n, n * 2) == [2, 4]"],
    }),
    loopMacro("map", 3, (build, _, test, item) => collect(build, item, test), {
      doc: "A list with one value for each item that passes the test.",
      examples: ["[1, 2].map(n, n > 1, n * 2) == [4]"],
    }),
    loopMacro("filter", 2, (build, variable, test) => collect(build, build.identifier(variable), test), {
      doc: "The items that pass the test.",
      examples: ["[1, 2, 3].filter(n, n != 2) == [1, 3]"],
    }),
  ],
};
