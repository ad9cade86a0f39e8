import type { Path } from "../json/value.js";

/** A mutation that cannot be applied. The message never quotes a value, which may be a Secret's. */
export class PatchError extends Error {
  override readonly name = "PatchError";

  /** `path` leads to the fault in the mutation's output. */
  constructor(
    message: string,
    readonly path: Path,
  ) {
    super(message);
  }
}
