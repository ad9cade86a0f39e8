import { typeNameOf } from "../values/adopt.js";
import { Failure } from "../values/failure.js";
import type { Meter, Value } from "../values/value.js";

/** Kubernetes charges nothing for it, but a thrown error takes as long as this many units of other work. */
const ABSORBED_ERROR_COST = 8;
/** What a message with a quoted text takes on top. */
const ABSORBED_ERROR_EFFORT = 16;

export function notBool(value: Value, offset: number): Failure {
  return new Failure(`no such overload: expected a bool but found ${typeNameOf(value)}`).at(offset);
}

/**
 * Holds an error back in case a later operand decides the result. Of two errors a missing key yields, since a
 * template drops that one silently.
 */
export function holdBack(held: Failure | undefined, error: unknown, meter: Meter): Failure {
  if (!(error instanceof Failure) || error.code === "limit") throw error;
  meter.charge(ABSORBED_ERROR_COST);
  meter.effort(ABSORBED_ERROR_EFFORT);
  return held === undefined || (held.code === "missing" && error.code !== "missing") ? error : held;
}
