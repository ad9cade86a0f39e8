import { DYN, listOf } from "../../checker/types.js";
import { callStep } from "../../runtime/dispatch.js";
import type { FunctionDeclaration } from "../declare.js";

/**
 * For a function of one list, whose overloads share one implementation that looks at each item itself. The checker
 * holds a list to the declared item types, but at run time they may be mixed, as in `[1, 2.5]` read from JSON.
 */
export function withAnyItems(declaration: FunctionDeclaration): FunctionDeclaration {
  const overloads = declaration.overloads
    .filter(({ parameters }) => parameters.length === 1)
    .map((each) => (each.parameters[0]!.kind === "list" ? { ...each, parameters: [listOf(DYN)] } : each));
  const { member } = overloads[0]!;
  return {
    ...declaration,
    plan: (planner, operands, { target, offset }) => {
      if (operands.length !== 1 || member !== (operands[0] === target)) return undefined;
      return callStep({ callable: declaration, member, overloads, offset }, [planner.plan(operands[0]!)]);
    },
  };
}
