import { compileSet, type CompiledSet } from "../admission/index.js";
import { readDocuments } from "../files/index.js";
import { DiagnosticError } from "../json/index.js";
import { reading } from "./errors.js";

/** Compiles files and folders. If anything is wrong, it throws every diagnostic at once. */
export function loadTemplates(paths: readonly string[], namespace?: string): CompiledSet {
  const set = compileSet(
    reading(() => readDocuments(paths)),
    { namespace },
  );
  if (set.diagnostics.some(({ severity }) => severity === "error")) throw new DiagnosticError(set.diagnostics);
  return set;
}
