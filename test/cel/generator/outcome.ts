import { DiagnosticError, Duration, EvaluationError, Timestamp, Uint, WholeDouble } from "../../../src/cel/index.js";
import { adopt, Kind, kindOf, mapGet, mapKeys, typeNameOf } from "../../../src/cel/internal.js";
import { formatDuration } from "../../../src/cel/library/standard/time-text.js";
import { UNMETERED } from "../../../src/cel/values/value.js";
import { DATA } from "./values.js";

const GO_NAMES = { NaN: "NaN", Infinity: "+Inf", "-Infinity": "-Inf" };

/** A value as celref tells it. */
export function plain(given) {
  const value = adopt(given);
  if (value instanceof Uint) return value.toJson();
  if (value instanceof WholeDouble) return value.value + 0;
  if (typeof value === "number" && !Number.isFinite(value)) return `<double ${GO_NAMES[value]}>`;
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  if (value instanceof Timestamp) return value.toJson();
  if (value instanceof Duration) return formatDuration(value);
  if (Array.isArray(value)) return value.map(plain);
  if (kindOf(value) !== Kind.Map) return value;
  return Object.fromEntries(mapKeys(value, UNMETERED).map((key) => [String(plain(key)), plain(mapGet(value, key))]));
}

/** What an expression gives. Anything but a value or a CEL error is thrown. */
export function outcomeOf(environment, expression) {
  try {
    const { value, cost } = environment.compile(expression).measure({ data: DATA });
    return { value: plain(value), type: typeNameOf(value), cost };
  } catch (error) {
    if (error instanceof DiagnosticError) return { error: error.message, stage: "compile" };
    if (error instanceof EvaluationError && error.cause === undefined) return { error: error.message, stage: "run" };
    throw new Error(`${expression} crashed`, { cause: error });
  }
}
