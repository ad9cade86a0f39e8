import { CommanderError } from "commander";
import { DiagnosticError } from "../json/index.js";
import { tell } from "./diagnostics.js";
import { CommandError, FAILED, UnreadableError, WRONG_USAGE } from "./errors.js";
import { createProgram } from "./program.js";

for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return; // The reader, such as `head`, has all that it wants.
    if (stream === process.stdout) console.error(`error: cannot write the output: ${error.message}`);
    process.exitCode = FAILED;
  });
}

/** Prints a user's mistake and gives the exit status. Anything else is a bug, and keeps its stack trace. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  if (error instanceof CommandError) {
    tell({ severity: "error", message: error.message });
    return error.status;
  }
  if (!(error instanceof DiagnosticError)) throw error;
  for (const diagnostic of error.diagnostics) tell(diagnostic);
  return error instanceof UnreadableError ? WRONG_USAGE : FAILED;
}

createProgram()
  .parseAsync()
  .catch((error: unknown) => (process.exitCode = report(error)));
