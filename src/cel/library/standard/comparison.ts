import { BOOL, BYTES, DOUBLE, DURATION, INT, STRING, TIMESTAMP, UINT } from "../../checker/types.js";
import { typeParameter, type Type } from "../../checker/types.js";
import { placed } from "../../runtime/dispatch.js";
import type { Step } from "../../runtime/planner.js";
import { compare, equals } from "../../values/compare.js";
import { Kind, kindOf, type Meter, type Value } from "../../values/value.js";
import { defineFunction, overload, traversal } from "../declare.js";
import type { Documented, FunctionDeclaration, Overload } from "../declare.js";

const A = typeParameter("A");

function shorterTraversal(a: number, b: number): number {
  return traversal(Math.min(a, b));
}

function chargedEquals(a: Value, b: Value, meter: Meter, offset: number): boolean {
  try {
    if (typeof a === "string" && typeof b === "string") {
      meter.charge(shorterTraversal(a.length, b.length));
      return a === b;
    }
    // Two lists or maps are charged for as they are walked.
    if ((kindOf(a) & kindOf(b) & (Kind.List | Kind.Map)) === 0) meter.charge(1);
    return equals(a, b, meter);
  } catch (error) {
    throw placed(error, offset);
  }
}

/** Whether only the very same JavaScript value equals this one, and asking costs at most 1. */
function isAtom(value: Value | undefined): boolean {
  return typeof value === "string" ? traversal(value.length) <= 1 : value === null || typeof value === "boolean";
}

function equality(id: string, wanted: boolean): Pick<FunctionDeclaration, "overloads" | "plan"> {
  return {
    overloads: [overload([A, A], BOOL, undefined, { id, cost: shorterTraversal })],
    plan: (planner, [first, second], { offset }): Step => {
      const left = planner.plan(first!);
      const right = planner.plan(second!);
      const constant = planner.constantOf(right);
      if (isAtom(constant)) {
        planner.charge(constant === "" ? 0 : 1);
        return (evaluation) => (left(evaluation) === constant) === wanted;
      }
      return (evaluation) => {
        const a = left(evaluation);
        const b = right(evaluation);
        if (typeof a !== "number" || typeof b !== "number") return chargedEquals(a, b, evaluation, offset) === wanted;
        evaluation.charge(1);
        return (a === b) === wanted;
      };
    },
  };
}

const NUMBERS = Object.entries<Type>({ int64: INT, uint64: UINT, double: DOUBLE });
const OTHERS = Object.entries<Type>({
  bool: BOOL,
  string: STRING,
  bytes: BYTES,
  timestamp: TIMESTAMP,
  duration: DURATION,
});

/** The pairs of types that have an order, each with the end of its overload's id. */
const ORDERED: readonly (readonly [string, Type, Type])[] = [
  ...NUMBERS.flatMap(([a, left]) => NUMBERS.map(([b, right]) => [a === b ? a : `${a}_${b}`, left, right] as const)),
  ...OTHERS.map(([name, type]) => [name, type, type] as const),
];

function ordering(
  name: string,
  id: string,
  holds: (order: number) => boolean,
  documented: Documented,
): FunctionDeclaration {
  const run = (a: Value, b: Value): boolean => holds(compare(a, b));
  // Not made with `overload`, since `compare` takes numbers in their wrappers.
  const overloads = ORDERED.map(([suffix, ...parameters]): Overload => {
    const sized = parameters[0] === STRING || parameters[0] === BYTES;
    const price = sized ? { cost: shorterTraversal, cheapIfAmbiguous: true } : {};
    return { id: `${id}_${suffix}`, member: false, parameters, result: BOOL, run, ...price };
  });
  const [below, level, above] = [holds(-1), holds(0), holds(1)];
  return defineFunction(name, {
    ...documented,
    overloads,
    plan: (planner, [first, second], call): Step => {
      const left = planner.plan(first!);
      const right = planner.plan(second!);
      const general = planner.dispatcher(call);
      return (evaluation) => {
        const a = left(evaluation);
        const b = right(evaluation);
        if (typeof a !== "number" || typeof b !== "number" || Number.isNaN(a - b))
          return general.binary(a, b, evaluation);
        evaluation.charge(1);
        return a < b ? below : a > b ? above : level;
      };
    },
  });
}

export const comparisonFunctions: readonly FunctionDeclaration[] = [
  defineFunction("_==_", {
    doc: "Equal. Lists and maps are compared by their contents, and numbers by value whatever their types.",
    examples: ["{'a': [1]} == {'a': [1]}", "dyn(1) == 1.0"],
    ...equality("equals", true),
  }),
  defineFunction("_!=_", {
    doc: "Not equal.",
    examples: ["'a' != 'b'", "dyn(1) != '1'"],
    ...equality("not_equals", false),
  }),
  ordering("_<_", "less", (order) => order < 0, {
    doc: "Less than. Numbers of different types can be compared, and strings go by code point.",
    examples: ["1 < 1.5", "'Z' < 'a'"],
  }),
  ordering("_<=_", "less_equals", (order) => order <= 0, { doc: "At most.", examples: ["1 <= 1u"] }),
  ordering("_>_", "greater", (order) => order > 0, {
    doc: "Greater than.",
    examples: ["duration('1h') > duration('59m')"],
  }),
  ordering("_>=_", "greater_equals", (order) => order >= 0, { doc: "At least.", examples: ["2.0 >= 2"] }),
];
