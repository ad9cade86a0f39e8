import { normalizeInteger } from "../../json/index.js";
import type { Type } from "../checker/types.js";
import type { Implementation } from "../library/declare.js";
import { adopt } from "../values/adopt.js";
import { fail } from "../values/failure.js";
import { double, MAX_INT, MAX_UINT, MIN_INT, Uint, WholeDouble, type Int, type Value } from "../values/value.js";

/** The declared CEL types vouch for what goes in and out, so TypeScript is told nothing. */
type Convert = (value: unknown) => never;
type Converters = Partial<Record<Type["kind"], (value: never) => unknown>>;

const same: Convert = (value) => value as never;

export function checkedInt(value: Int): Int {
  // Adding zero turns -0, which no int is, into 0.
  if (typeof value === "number" && Number.isSafeInteger(value)) return value + 0;
  const big = BigInt(value);
  return big < MIN_INT || big > MAX_INT ? fail("integer overflow") : normalizeInteger(big);
}

const TO_NATIVE: Converters = {
  uint: (value: Value): bigint => (adopt(value) as Uint).value,
  double: (value: Value): number => (value instanceof WholeDouble ? value.value : Number(value)),
};

const FROM_NATIVE: Converters = {
  int: checkedInt,
  uint: (value: bigint): Uint => (value < 0n || value > MAX_UINT ? fail("unsigned integer overflow") : new Uint(value)),
  double,
};

function converter(type: Type, converters: Converters): Convert | undefined {
  const item = type.kind === "list" ? converter(type.parameters[0]!, converters) : undefined;
  const convert = (item ? (list: unknown[]): unknown[] => list.map(item) : converters[type.kind]) as
    Convert | undefined;
  return convert && type.nullable ? (value): never => (value === null ? same(value) : convert(value)) : convert;
}

/** Lets an implementation work with bare numbers: the wrappers come off going in, and on again coming out. */
export function withNativeTypes(parameters: readonly Type[], result: Type, run: Implementation): Implementation {
  const inputs = parameters.map((type) => converter(type, TO_NATIVE));
  const output = converter(result, FROM_NATIVE);
  if (output === undefined && !inputs.some(Boolean)) return run;
  const [first = same, second = same] = inputs;
  const finish = output ?? same;
  if (inputs.length === 1) return (a, evaluation) => finish(run(first(a), evaluation));
  if (inputs.length === 2) return (a, b, evaluation) => finish(run(first(a), second(b), evaluation));
  return (...operands) => finish(run(...operands.map((each, i) => (inputs[i] ?? same)(each))));
}
