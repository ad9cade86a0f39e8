import { readText } from "../files/index.js";
import { isObject, locateIn, parseDocument, type JsonObject, type SourceDocument } from "../json/index.js";
import { CommandError, reading, UnreadableError, WRONG_USAGE } from "./errors.js";

/** The one document of a file. */
export function readDocument(path: string): SourceDocument {
  return reading(() => parseDocument(readText(path), path === "-" ? "<stdin>" : path));
}

/** The one document of a file, which must be a map from names to `what`. */
export function readMap(path: string, what: string): SourceDocument & { value: JsonObject } {
  const document = readDocument(path);
  if (isObject(document.value)) return { ...document, value: document.value };
  throw new UnreadableError([locateIn(document, { severity: "error", message: `expected a map of name to ${what}` })]);
}

/** A second read of standard input would find it empty. */
export function checkStandardInput(paths: readonly (string | undefined)[]): void {
  if (paths.filter((path) => path === "-").length > 1) {
    throw new CommandError(WRONG_USAGE, "standard input (-) can be given only once");
  }
}
