import type { SourceDocument, SourceLocation } from "./diagnostic.js";
import { DiagnosticError, errorAt } from "./format.js";
import { JsonReader, type JsonDialect } from "./json-reader.js";
import { explainPasted } from "./pasted.js";
import { positionIn } from "./position.js";
import { MAX_DEPTH } from "./value.js";
import { readYaml } from "./yaml-reader.js";

/** The documents of a JSON or YAML text, without the empty ones. Throws a `DiagnosticError` for bad text. */
export function parseDocuments(source: string, file?: string): SourceDocument[] {
  const result = attempt(() => readEither(source, file));
  if (Array.isArray(result)) return result;
  throw new DiagnosticError(result.diagnostics.map(explainPasted));
}

function readEither(source: string, file: string | undefined): SourceDocument[] {
  // Files that were joined together have their byte order marks at the start of a line.
  const text = source.replace(/\r\n?/g, "\n").replace(/(^|\n)\ufeff/g, "$1");
  if (file !== undefined && /\.json$/i.test(file) && /^\s*[{["/]/.test(text)) return readJson(text, file);
  if (!/^\s*[{[]/.test(text)) return readYaml(text, file);
  // YAML in flow style starts like JSON. If the text is neither, the reading that got further is the one meant.
  const json = attempt(() => readJson(text, file));
  if (Array.isArray(json)) return json;
  const yaml = attempt(() => readYaml(text, file));
  if (Array.isArray(yaml)) return yaml;
  const [a, b] = [placeOf(yaml), placeOf(json)];
  throw (a.line - b.line || a.column - b.column) > 0 ? yaml : json;
}

/** The one document of a JSON or YAML text. */
export function parseDocument(text: string, file?: string): SourceDocument {
  const [first, second] = parseDocuments(text, file);
  if (first === undefined) throw errorAt(positionIn("", 0, file), "expected a JSON or YAML document, but it is empty");
  if (second !== undefined)
    throw errorAt(second.locate!({ path: [] }), "expected one document, but a second starts here");
  return first;
}

function readJson(text: string, file: string | undefined): SourceDocument[] {
  const at = (offset: number): SourceLocation => positionIn(text, offset, file);
  const dialect: JsonDialect = {
    maxDepth: MAX_DEPTH,
    handWritten: true,
    error: (message, offset) => errorAt(at(offset), message),
  };
  const reader = new JsonReader(text, dialect);
  const documents: SourceDocument[] = [];
  while (reader.peek() !== undefined) {
    const start = reader.at;
    if (text.startsWith("\n---", start - 1)) {
      reader.at += 3;
      continue;
    }
    const value = reader.value();
    documents.push({ value, locate: (place) => at(new JsonReader(text, dialect, start).find(place)) });
  }
  return documents;
}

function attempt(read: () => SourceDocument[]): SourceDocument[] | DiagnosticError {
  try {
    return read();
  } catch (error) {
    if (error instanceof DiagnosticError) return error;
    throw error;
  }
}

function placeOf(error: DiagnosticError): SourceLocation {
  return error.diagnostics[0]!.location!;
}
