import { normalizeInteger } from "../../json/index.js";
import type { Type } from "../checker/types.js";
import type { Implementation } from "../library/declare.js";
import { adopt } from "../values/adopt.js";
import { fail } from "../values/failure.js";
import { double, MAX_INT, MAX_UINT, MIN_INT, Uint, WholeDouble, type Int, type Value } from "../values/value.js";

type Convert = (value: never) => unknown;
type Converters = Partial<Record<Type["kind"], Convert>>;

export function checkedInt(value: Int): Int {
  // Adding zero turns -0, which no int is, into 0.
  if (typeof value === "number" && Number.isSafeInteger(value)) return value + 0;
  const big = BigInt(value);
  return big < MIN_INT || big > MAX_INT ? fail("integer overflow") : normalizeInteger(big);
}

const TO_NATIVE: Converters = {
  uint: (value: Value): bigint => (adopt(value) as Uint).value,
  double: (value: number | WholeDouble): number => (value instanceof WholeDouble ? value.value : value),
};

const FROM_NATIVE: Converters = {
  int: checkedInt,
  uint: (value: bigint): Uint => (value < 0n || value > MAX_UINT ? fail("unsigned integer overflow") : new Uint(value)),
  double,
};

function converter(type: Type, converters: Converters): Convert | undefined {
  const item = type.kind === "list" ? converter(type.parameters[0]!, converters) : undefined;
  const convert = item ? (list: never[]): unknown[] => list.map((each) => item(each)) : converters[type.kind];
  return convert && type.nullable ? (value: never): unknown => (value === null ? null : convert(value)) : convert;
}

/** Lets an implementation work with bare numbers: the wrappers come off going in, and on again coming out. */
export function withNativeTypes(parameters: readonly Type[], result: Type, run: Implementation): Implementation {
  const inputs = parameters.map((type) => converter(type, TO_NATIVE));
  const output = converter(result, FROM_NATIVE);
  const inner: Implementation = inputs.some(Boolean)
    ? (...operands): Value => run(...(operands.map((each, i) => (inputs[i] ? inputs[i](each) : each)) as never[]))
    : run;
  return output ? (...operands): Value => output(inner(...operands) as never) as Value : inner;
}
