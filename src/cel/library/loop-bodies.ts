import type { Comprehension, Expr } from "../syntax/ast.js";
import { ACCUMULATOR, type ExprBuilder, type Macro } from "../syntax/macro.js";

/** By default a loop runs to the end and gives its accumulator. */
export type Loop = Pick<Comprehension, "init" | "step"> & Partial<Pick<Comprehension, "condition" | "result">>;

/** Makes a loop from a macro's last argument. */
export type Body = (last: Expr, build: ExprBuilder, variable: string) => Loop;

/** `range.name(variables…, last)`, or with one argument more `range.name(variables…, filter, last)`. */
export function expandLoop(variables: 1 | 2, body: Body): Macro["expand"] {
  return ({ target, args }, build): Expr => {
    const [variable = "", variable2] = args.slice(0, variables).map((arg) => build.variableName(arg));
    if (variable === variable2) build.fail(args[1]!, `duplicate variable name '${variable}'`);
    const {
      init,
      step,
      condition = build.literal(true),
      result = build.accumulator(),
    } = body(args.at(-1)!, build, variable);
    const turn = args.length > variables + 1 ? onlyIf(args[variables]!, step, build) : step;
    const names = { variable, ...(variable2 !== undefined && { variable2 }), accumulator: ACCUMULATOR };
    return build.comprehension({ ...names, range: target!, init, condition, step: turn, result });
  };
}

export function onlyIf(test: Expr, step: Expr, build: ExprBuilder): Expr {
  return build.call("_?_:_", test, step, build.accumulator());
}

export const all: Body = (test, build) => ({
  init: build.literal(true),
  condition: build.call("@not_strictly_false", build.accumulator()),
  step: build.call("_&&_", build.accumulator(), test),
});

export const exists: Body = (test, build) => ({
  init: build.literal(false),
  condition: build.call("@not_strictly_false", build.call("!_", build.accumulator())),
  step: build.call("_||_", build.accumulator(), test),
});

export const existsOne: Body = (test, build) => ({
  init: build.literal(0),
  step: onlyIf(test, build.call("_+_", build.accumulator(), build.literal(1)), build),
  result: build.call("_==_", build.accumulator(), build.literal(1)),
});

export const toList: Body = (item, build) => ({
  init: build.list(),
  step: build.call("_+_", build.accumulator(), build.list([item])),
});
