import { BYTES, DOUBLE, DURATION, INT, listOf, STRING, TIMESTAMP, typeParameter, UINT } from "../../checker/types.js";
import type { Step } from "../../runtime/planner.js";
import { fail } from "../../values/failure.js";
import { Duration, Timestamp } from "../../values/time.js";
import { MIN_INT, type Int } from "../../values/value.js";
import { copying, defineFunction, overload, traversal, type FunctionDeclaration, type Overload } from "../declare.js";

const LIST = listOf(typeParameter("A"));

interface Operation {
  readonly name: string;
  /** On two safe integers. The result must be exact whenever it is a safe integer itself. */
  readonly small: (a: number, b: number) => number;
  /** Its result is checked for overflow as it becomes a value. */
  readonly big: (a: bigint, b: bigint) => bigint;
  readonly double?: (a: number, b: number) => number;
}

/** The result for two safe integers, if that is one too. Adding zero turns -0 into 0. */
function smallResult({ small }: Operation, a: unknown, b: unknown): number | undefined {
  if (!Number.isSafeInteger(a) || !Number.isSafeInteger(b)) return undefined;
  const result = small(a as number, b as number);
  return Number.isSafeInteger(result) ? result + 0 : undefined;
}

function numeric(operation: Operation, ...others: Overload[]): Pick<FunctionDeclaration, "overloads" | "plan"> {
  const { name, big, double } = operation;
  const int = (a: Int, b: Int): Int => big(BigInt(a), BigInt(b));
  return {
    overloads: [
      overload([INT, INT], INT, int, { id: `${name}_int64` }),
      overload([UINT, UINT], UINT, big, { id: `${name}_uint64` }),
      ...(double ? [overload([DOUBLE, DOUBLE], DOUBLE, double, { id: `${name}_double` })] : []),
      ...others,
    ],
    plan: (planner, [first, second], call): Step => {
      const left = planner.plan(first!);
      const right = planner.plan(second!);
      const general = planner.dispatcher(call);
      return (evaluation) => {
        const a = left(evaluation);
        const b = right(evaluation);
        const result = typeof a === "number" ? smallResult(operation, a, b) : undefined;
        if (result === undefined) return general.binary(a, b, evaluation);
        evaluation.charge(1);
        return result;
      };
    },
  };
}

function quotient(a: bigint, b: bigint): bigint {
  return b === 0n ? fail("division by zero") : a / b;
}

function remainder(a: bigint, b: bigint): bigint {
  if (a === MIN_INT && b === -1n) fail("integer overflow");
  return b === 0n ? fail("modulus by zero") : a % b;
}

function joinBytes(a: Uint8Array, b: Uint8Array): Uint8Array {
  const joined = new Uint8Array(a.length + b.length);
  joined.set(a);
  joined.set(b, a.length);
  return joined;
}

function shifted({ nanos, offsetMinutes }: Timestamp, by: bigint): Timestamp {
  return new Timestamp(nanos + by, offsetMinutes);
}

const JOINING = { cost: (a: number, b: number): number => traversal(a + b), cheapIfAmbiguous: true };

const plus = (a: number, b: number): number => a + b;
const minus = (a: number, b: number): number => a - b;
const times = (a: number, b: number): number => a * b;

export const arithmeticFunctions: readonly FunctionDeclaration[] = [
  defineFunction("_+_", {
    doc: "Adds numbers of one type or times, and joins strings, bytes or lists. Overflow is an error.",
    examples: [
      "1 + 2 == 3",
      "'a' + 'b' == 'ab'",
      "[1] + [2] == [1, 2]",
      "timestamp(0) + duration('1m') == timestamp(60)",
    ],
    bounds: (a, b) => ({ size: a.size + b.size }),
    ...numeric(
      { name: "add", small: plus, big: (a, b) => a + b, double: plus },
      overload([STRING, STRING], STRING, (a, b) => a + b, { id: "add_string", ...JOINING }),
      overload([BYTES, BYTES], BYTES, joinBytes, { id: "add_bytes", ...JOINING }),
      overload([LIST, LIST], LIST, (a, b) => a.concat(b), { id: "add_list", cost: (a, b) => copying(a + b) }),
      overload([TIMESTAMP, DURATION], TIMESTAMP, (a, b) => shifted(a, b.nanos), { id: "add_timestamp_duration" }),
      overload([DURATION, TIMESTAMP], TIMESTAMP, (a, b) => shifted(b, a.nanos), { id: "add_duration_timestamp" }),
      overload([DURATION, DURATION], DURATION, (a, b) => new Duration(a.nanos + b.nanos), {
        id: "add_duration_duration",
      }),
    ),
  }),
  defineFunction("_-_", {
    doc: "Subtracts numbers of one type, or times.",
    examples: ["3 - 5 == -2", "timestamp(60) - timestamp(0) == duration('1m')"],
    ...numeric(
      { name: "subtract", small: minus, big: (a, b) => a - b, double: minus },
      overload([TIMESTAMP, TIMESTAMP], DURATION, (a, b) => new Duration(a.nanos - b.nanos), {
        id: "subtract_timestamp_timestamp",
      }),
      overload([TIMESTAMP, DURATION], TIMESTAMP, (a, b) => shifted(a, -b.nanos), { id: "subtract_timestamp_duration" }),
      overload([DURATION, DURATION], DURATION, (a, b) => new Duration(a.nanos - b.nanos), {
        id: "subtract_duration_duration",
      }),
    ),
  }),
  defineFunction("_*_", {
    doc: "Multiplies numbers of one type.",
    examples: ["2 * 3 == 6", "double(2) * 1.5 == 3.0"],
    ...numeric({ name: "multiply", small: times, big: (a, b) => a * b, double: times }),
  }),
  defineFunction("_/_", {
    doc: "Divides numbers of one type. Integers round toward zero.",
    examples: ["-7 / 2 == -3", "7.0 / 2.0 == 3.5"],
    ...numeric({ name: "divide", small: (a, b) => (a - (a % b)) / b, big: quotient, double: (a, b) => a / b }),
  }),
  defineFunction("_%_", {
    doc: "The remainder of dividing integers, with the sign of the first.",
    examples: ["-7 % 3 == -1"],
    ...numeric({ name: "modulo", small: (a, b) => a % b, big: remainder }),
  }),
  defineFunction("-_", {
    doc: "Changes the sign.",
    examples: ["-(1 + 1) == -2"],
    overloads: [
      overload([INT], INT, (value) => -value, { id: "negate_int64" }),
      overload([DOUBLE], DOUBLE, (value) => -value, { id: "negate_double" }),
    ],
  }),
];
