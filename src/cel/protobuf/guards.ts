import { MAX_DEPTH } from "../../json/index.js";
import { traversal } from "../library/declare.js";
import { fail, Failure, quoted } from "../values/failure.js";
import type { Meter } from "../values/value.js";

/** The protobuf runtime throws on bad data, such as an `Any` that does not parse. That is an error in CEL's sense. */
export function guarded<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    throw Object.assign(new Failure(`invalid message: ${quoted(error.message)}`), { cause: error });
  }
}

/** Pays for walking a message, before the runtime does so. Shared parts count each time that they appear. */
export function chargeForSize(part: unknown, meter: Meter, depth: number = 0): void {
  if (typeof part === "string" || part instanceof Uint8Array) return meter.charge(traversal(part.length));
  if (typeof part !== "object" || part === null) return;
  if (depth > MAX_DEPTH) fail(`a message is nested more than ${MAX_DEPTH} levels deep`);
  const children = Object.values(part);
  meter.charge(traversal(children.length));
  for (const child of children) chargeForSize(child, meter, depth + 1);
}
