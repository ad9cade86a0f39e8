import type { Call, Expr } from "../../syntax/ast.js";
import type { ExprBuilder } from "../../syntax/macro.js";
import type { Library, MacroDeclaration } from "../declare.js";

export const bindings: Library = {
  name: "bindings",
  doc: "Names for values within an expression.",
  macros: [
    {
      name: "cel.bind",
      doc: "`cel.bind(name, value, result)` is `result`, with `name` standing for `value`.",
      examples: ["cel.bind(x, 1 + 2, x * x) == 9"],
      member: false,
      arity: 3,
      expand: ({ args: [name, value, result] }, build) => build.bind(build.variableName(name!), value!, result!),
    },
  ],
};

function indexIn(expr: Expr, build: ExprBuilder): number {
  const index = expr.kind === "literal" ? expr.value : undefined;
  const valid = typeof index === "number" && Number.isInteger(index) && index >= 0;
  return valid ? index : build.fail(expr, "expected a literal int that is not negative");
}

/** A variable that no source can spell, told from others by its numbers. */
function numberedVariable(name: string, prefix: string, arity: number): MacroDeclaration {
  return {
    name,
    member: false,
    arity,
    expand: ({ args }, build) => build.identifier(prefix + args.map((each) => indexIn(each, build)).join(":")),
  };
}

/** Each slot nests the tree one level deeper, which the parser's own limit does not see. */
const MAX_SLOTS = 250;

/** The form in which optimisers write shared subexpressions. It is not among the defaults. */
export const block: Library = {
  name: "block",
  macros: [
    {
      name: "cel.block",
      doc: "`cel.block([a, b], result)` is `result`, with `cel.index(0)` standing for `a`, and so on.",
      examples: ["cel.block([2, cel.index(0) + 1], cel.index(0) * cel.index(1)) == 6"],
      member: false,
      arity: 2,
      expand: ({ args: [slots, result] }: Call, build: ExprBuilder): Expr => {
        if (slots?.kind !== "list" || slots.items.length > MAX_SLOTS) {
          return build.fail(slots!, `expected a list literal of at most ${MAX_SLOTS} items`);
        }
        return slots.items.reduceRight((inner, { value }, i) => build.bind(`@index${i}`, value, inner), result!);
      },
    },
    numberedVariable("cel.index", "@index", 1),
    numberedVariable("cel.iterVar", "@it:", 2),
    numberedVariable("cel.accuVar", "@ac:", 2),
  ],
};
