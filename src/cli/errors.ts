import { DiagnosticError } from "../json/index.js";

/** Exit status: a resource was denied, or a template failed to compile or run. */
export const FAILED = 1;
/** Exit status: wrong usage or unreadable input. */
export const WRONG_USAGE = 2;

/** Ends a command with a message that has no place in a file. */
export class CommandError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** A file is missing, is not JSON or YAML, or is not the kind of document that was asked for. */
export class UnreadableError extends DiagnosticError {}

/** Runs a step whose diagnostics mean that the input is unreadable. */
export function reading<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof DiagnosticError ? new UnreadableError(error.diagnostics) : error;
  }
}
