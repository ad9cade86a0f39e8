import { DYN, listOf } from "../../checker/types.js";
import { Dispatcher } from "../../runtime/dispatch.js";
import type { Step } from "../../runtime/planner.js";
import { adopt } from "../../values/adopt.js";
import { isList } from "../../values/value.js";
import type { FunctionDeclaration } from "../declare.js";

/**
 * For a function of one list, whose overloads share one implementation that looks at each item itself. The checker
 * holds a list to the declared item types, but at run time they may be mixed, as in `[1, 2.5]` read from JSON.
 */
export function withAnyItems(declaration: FunctionDeclaration): FunctionDeclaration {
  const typed = declaration.overloads.find(({ parameters }) => parameters[0]!.kind === "list")!;
  const { member } = typed;
  const overloads = [{ ...typed, parameters: [listOf(DYN)] }];
  return {
    ...declaration,
    plan: (planner, operands, call): Step | undefined => {
      if (operands.length !== 1 || member !== (operands[0] === call.target)) return undefined;
      const operand = planner.plan(operands[0]!);
      const forLists = new Dispatcher({ callable: declaration, member, overloads, offset: call.offset });
      const forOthers = planner.dispatcher(call);
      return (evaluation) => {
        const value = adopt(operand(evaluation));
        return (isList(value) ? forLists : forOthers).unary(value, evaluation);
      };
    },
  };
}
