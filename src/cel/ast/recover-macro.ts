import { shapeOf } from "../runtime/loop-shape.js";
import type { Call, Comprehension, Expr } from "../syntax/ast.js";

/** The test of `exists_one`, which counts matches in its accumulator and compares the count with 1. */
function countedTest({ init, step, result }: Comprehension): Expr | undefined {
  const isLiteral = (expr: Expr | undefined, value: number): boolean =>
    expr?.kind === "literal" && expr.value === value;
  const compares = result.kind === "call" && result.name === "_==_" && isLiteral(result.args[1], 1);
  const [test, counted] = step.kind === "call" && step.name === "_?_:_" ? step.args : [];
  const adds = counted?.kind === "call" && counted.name === "_+_" && isLiteral(counted.args[1], 1);
  return isLiteral(init, 0) && compares && adds ? test : undefined;
}

/** A macro call that means the same as the comprehension, for an AST that was stored without its macro calls. */
export function recoverMacro(loop: Comprehension): Call | undefined {
  const { id, offset, variable, variable2, range } = loop;
  const identifier = (name: string): Expr => ({ kind: "identifier", id, offset, name });
  const two = variable2 !== undefined;
  const macro = (name: string, ...rest: (Expr | undefined)[]): Call => {
    const args = [identifier(variable), two ? identifier(variable2) : undefined, ...rest].filter(
      (arg) => arg !== undefined,
    );
    return { kind: "call", id, offset, name, target: range, args };
  };
  const shape = shapeOf(loop);
  switch (shape.kind) {
    case "bind":
      return {
        ...macro("bind"),
        target: identifier("cel"),
        args: [identifier(loop.accumulator), loop.init, loop.result],
      };
    case "quantifier":
      return macro(shape.decisive ? "exists" : "all", shape.test);
    case "collect": {
      const keeps = !two && shape.filter && shape.item.kind === "identifier" && shape.item.name === variable;
      return keeps ? macro("filter", shape.filter) : macro(two ? "transformList" : "map", shape.filter, shape.item);
    }
    case "insert":
      return macro(shape.entry.length === 1 ? "transformMapEntry" : "transformMap", shape.filter, shape.entry.at(-1));
    case "general": {
      const test = countedTest(loop);
      return test && macro(two ? "existsOne" : "exists_one", test);
    }
  }
}
