import { BOOL, typeParameter } from "../../checker/types.js";
import { holdBack, notBool } from "../../runtime/logic.js";
import type { Step } from "../../runtime/planner.js";
import type { Failure } from "../../values/failure.js";
import { defineFunction, overload, type FunctionDeclaration } from "../declare.js";

const A = typeParameter("A");

/** Either side decides the result if it is `decisive`, whatever went wrong on the other. */
function shortCircuit(decisive: boolean): FunctionDeclaration["plan"] {
  return (planner, [first, second]): Step => {
    const left = planner.plan(first!);
    const { step: right, cost } = planner.region(second!);
    const [leftOffset, rightOffset] = [first!.offset, second!.offset];
    return (evaluation) => {
      let held: Failure | undefined;
      try {
        const a = left(evaluation);
        if (a === decisive) return decisive;
        if (a !== !decisive) held = notBool(a, leftOffset);
      } catch (error) {
        held = holdBack(undefined, error, evaluation);
      }
      evaluation.charge(cost);
      try {
        const b = right(evaluation);
        if (b === decisive) return decisive;
        if (b !== !decisive) throw notBool(b, rightOffset);
      } catch (error) {
        throw held === undefined ? error : holdBack(held, error, evaluation);
      }
      if (held !== undefined) throw held;
      return !decisive;
    };
  };
}

export const logicFunctions: readonly FunctionDeclaration[] = [
  defineFunction("_&&_", {
    doc: "And. If either side is false, an error on the other side is ignored.",
    examples: ["true && 1 < 2", "!(1 / 0 > 0 && false)"],
    overloads: [overload([BOOL, BOOL], BOOL, undefined, { id: "logical_and" })],
    plan: shortCircuit(false),
  }),
  defineFunction("_||_", {
    doc: "Or. If either side is true, an error on the other side is ignored.",
    examples: ["false || 1 < 2", "1 / 0 > 0 || true"],
    overloads: [overload([BOOL, BOOL], BOOL, undefined, { id: "logical_or" })],
    plan: shortCircuit(true),
  }),
  defineFunction("!_", {
    doc: "Not.",
    examples: ["!false"],
    overloads: [overload([BOOL], BOOL, undefined, { id: "logical_not" })],
    plan: (planner, [operand]): Step => {
      const step = planner.plan(operand!);
      const { offset } = operand!;
      planner.charge(1);
      return (evaluation) => {
        const value = step(evaluation);
        if (typeof value !== "boolean") throw notBool(value, offset);
        return !value;
      };
    },
  }),
  defineFunction("_?_:_", {
    doc: "One of two values. Only the chosen one is evaluated.",
    examples: ["(1 < 2 ? 'yes' : 'no') == 'yes'"],
    overloads: [overload([BOOL, A, A], A, undefined, { id: "conditional" })],
    plan: (planner, [condition, consequent, alternative]): Step => {
      const test = planner.plan(condition!);
      const ifTrue = planner.region(consequent!);
      const ifFalse = planner.region(alternative!);
      const { offset } = condition!;
      return (evaluation) => {
        const verdict = test(evaluation);
        if (typeof verdict !== "boolean") throw notBool(verdict, offset);
        const { step, cost } = verdict ? ifTrue : ifFalse;
        evaluation.charge(cost);
        return step(evaluation);
      };
    },
  }),
  defineFunction("@not_strictly_false", {
    overloads: [overload([BOOL], BOOL, undefined, { id: "not_strictly_false" })],
    plan: (planner, [operand]): Step => {
      const step = planner.plan(operand!);
      planner.charge(1);
      return (evaluation) => {
        try {
          return step(evaluation) !== false;
        } catch (error) {
          holdBack(undefined, error, evaluation);
          return true;
        }
      };
    },
  }),
];
