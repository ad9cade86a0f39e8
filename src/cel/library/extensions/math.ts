import { BOOL, DOUBLE, DYN, INT, listOf, UINT, type Type } from "../../checker/types.js";
import type { Expr } from "../../syntax/ast.js";
import { adopt, typeNameOf } from "../../values/adopt.js";
import { compare } from "../../values/compare.js";
import { fail } from "../../values/failure.js";
import type { Int, List, Value } from "../../values/value.js";
import { defineFunction, overload, type FunctionDeclaration, type Library, type MacroDeclaration } from "../declare.js";
import { withAnyItems } from "./any-items.js";
import { isNumber } from "./ordering.js";

const NUMBER_TYPES: readonly Type[] = [INT, UINT, DOUBLE];

/** The first of the numbers that none is beyond, in the direction of `sign`. */
function extreme(numbers: List, sign: number): Value {
  let best: Value | undefined;
  for (const item of numbers) {
    const number = adopt(item);
    if (!isNumber(number)) fail(`no such overload: expected a number but found ${typeNameOf(number)}`);
    if (best === undefined || compare(number, best) === sign) best = number;
  }
  return best ?? fail("the list of numbers must not be empty");
}

/** The winner keeps its own type, so these overloads take and give values as they are. */
function extremeFunction(name: string, sign: number): FunctionDeclaration {
  const id = (...parts: string[]): string => ["math", name, ...parts].join("_");
  const overloads = NUMBER_TYPES.flatMap((type) => [
    { id: id(type.name), parameters: [type], result: type, run: (only: Value): Value => only },
    ...NUMBER_TYPES.map((other) => ({
      id: id(type.name, other.name),
      parameters: [type, other],
      result: type === other ? type : DYN,
      run: (a: Value, b: Value): Value => (compare(b, a) === sign ? b : a),
    })),
    {
      id: id("list", type.name),
      parameters: [listOf(type)],
      result: type,
      run: (numbers: List): Value => extreme(numbers, sign),
      cost: (size: number): number => 1 + size,
    },
  ]);
  return withAnyItems({ name: `math.${name}`, overloads: overloads.map((each) => ({ ...each, member: false })) });
}

function mayBeNumber(expr: Expr): boolean {
  return expr.kind === "literal" ? isNumber(expr.value) : !["list", "map", "struct"].includes(expr.kind);
}

function extremeMacro(name: string, callee: string): MacroDeclaration {
  return {
    name,
    member: false,
    expand: (call, build): Expr => {
      const { args } = call;
      const [first] = args;
      const numbers = args.length === 1 && first?.kind === "list" ? first.items.map(({ value }) => value) : args;
      if (numbers.length === 0) build.fail(call, `${name}() needs at least one number`);
      const wrong = numbers.find((each) => !mayBeNumber(each));
      if (wrong !== undefined) build.fail(wrong, `${name}() takes numbers, or one list of numbers`);
      return args.length > 2 ? build.call(callee, build.list(args)) : build.call(callee, ...args);
    },
  };
}

function onDouble<T>(
  name: string,
  result: Type<T>,
  run: (x: number) => T,
  doc: string,
  example: string,
): FunctionDeclaration {
  const overloads = [overload([DOUBLE], result, run, { id: `math_${name}_double` })];
  return defineFunction(`math.${name}`, { doc, examples: [example], overloads });
}

function bitwise(
  name: string,
  run: (a: bigint, b: bigint) => bigint,
  doc: string,
  example: string,
): FunctionDeclaration {
  return defineFunction(`math.${name}`, {
    doc,
    examples: [example],
    overloads: [
      overload([INT, INT], INT, (a, b) => run(BigInt(a), BigInt(b)), { id: `math_${name}_int_int` }),
      overload([UINT, UINT], UINT, (a, b) => run(a, b), { id: `math_${name}_uint_uint` }),
    ],
  });
}

function shift(
  name: string,
  run: (bits: bigint, by: bigint) => bigint,
  doc: string,
  example: string,
): FunctionDeclaration {
  const shifted = (value: Int, by: Int): bigint => {
    if (by < 0) fail(`math.${name}() has a negative offset: ${by}`);
    return by > 63 ? 0n : BigInt.asUintN(64, run(BigInt.asUintN(64, BigInt(value)), BigInt(by)));
  };
  return defineFunction(`math.${name}`, {
    doc,
    examples: [example],
    overloads: [
      overload([INT, INT], INT, (value, by) => BigInt.asIntN(64, shifted(value, by)), { id: `math_${name}_int_int` }),
      overload([UINT, INT], UINT, shifted, { id: `math_${name}_uint_int` }),
    ],
  });
}

function roundAwayFromZero(x: number): number {
  return Math.sign(x) * Math.round(Math.abs(x));
}

export const math: Library = {
  name: "math",
  doc: "Extremes, rounding and bit operations.",
  macros: [
    {
      ...extremeMacro("math.greatest", "math.@max"),
      doc: "The greatest of some numbers, or of a list of them. Their types may differ.",
      examples: ["math.greatest(1, 2.5, 2u) == 2.5", "math.greatest([1, 3]) == 3"],
    },
    {
      ...extremeMacro("math.least", "math.@min"),
      doc: "The least of some numbers, or of a list of them. Their types may differ.",
      examples: ["math.least(1, 2.5, 2u) == 1", "math.least([4, 3]) == 3"],
    },
  ],
  functions: [
    extremeFunction("@max", 1),
    extremeFunction("@min", -1),
    onDouble("ceil", DOUBLE, Math.ceil, "Rounds up.", "math.ceil(1.2) == 2.0"),
    onDouble("floor", DOUBLE, Math.floor, "Rounds down.", "math.floor(-1.2) == -2.0"),
    onDouble(
      "round",
      DOUBLE,
      roundAwayFromZero,
      "Rounds to the nearest, a half away from zero.",
      "math.round(-1.5) == -2.0",
    ),
    onDouble("trunc", DOUBLE, Math.trunc, "Drops the fraction.", "math.trunc(-1.7) == -1.0"),
    onDouble("isInf", BOOL, (x) => Math.abs(x) === Infinity, "Whether it is infinite.", "math.isInf(-1.0 / 0.0)"),
    onDouble("isNaN", BOOL, Number.isNaN, "Whether it is not a number.", "math.isNaN(0.0 / 0.0)"),
    onDouble("isFinite", BOOL, Number.isFinite, "Whether it is neither infinite nor NaN.", "math.isFinite(1.5)"),
    defineFunction("math.abs", {
      doc: "The number without its sign.",
      examples: ["math.abs(-3) == 3", "math.abs(-1.5) == 1.5"],
      overloads: [
        overload([INT], INT, (x) => (x < 0 ? -x : x), { id: "math_abs_int" }),
        overload([UINT], UINT, (x) => x, { id: "math_abs_uint" }),
        overload([DOUBLE], DOUBLE, Math.abs, { id: "math_abs_double" }),
      ],
    }),
    defineFunction("math.sign", {
      doc: "-1, 0 or 1, in the number's own type.",
      examples: ["math.sign(-3) == -1", "math.sign(0.2) == 1.0"],
      overloads: [
        overload([INT], INT, (x) => Math.sign(Number(x)), { id: "math_sign_int" }),
        overload([UINT], UINT, (x) => (x === 0n ? 0n : 1n), { id: "math_sign_uint" }),
        overload([DOUBLE], DOUBLE, (x) => Math.sign(x) + 0, { id: "math_sign_double" }),
      ],
    }),
    defineFunction("math.sqrt", {
      doc: "The square root, or NaN for a negative number.",
      examples: ["math.sqrt(81) == 9.0"],
      overloads: NUMBER_TYPES.map((type) =>
        overload([type], DOUBLE, (x) => Math.sqrt(Number(x)), { id: `math_sqrt_${type.name}` }),
      ),
    }),
    bitwise("bitAnd", (a, b) => a & b, "The bits set in both.", "math.bitAnd(6, 3) == 2"),
    bitwise("bitOr", (a, b) => a | b, "The bits set in either.", "math.bitOr(6u, 3u) == 7u"),
    bitwise("bitXor", (a, b) => a ^ b, "The bits set in just one.", "math.bitXor(6, 3) == 5"),
    defineFunction("math.bitNot", {
      doc: "Flips all 64 bits.",
      examples: ["math.bitNot(1) == -2"],
      overloads: [
        overload([INT], INT, (x) => ~BigInt(x), { id: "math_bitNot_int_int" }),
        overload([UINT], UINT, (x) => BigInt.asUintN(64, ~x), { id: "math_bitNot_uint_uint" }),
      ],
    }),
    shift(
      "bitShiftLeft",
      (bits, by) => bits << by,
      "Shifts left. Bits past 64 are lost.",
      "math.bitShiftLeft(1, 4) == 16",
    ),
    shift(
      "bitShiftRight",
      (bits, by) => bits >> by,
      "Shifts right, filling with zeros.",
      "math.bitShiftRight(-1, 62) == 3",
    ),
  ],
};
