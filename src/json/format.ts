import type { Diagnostic, SourceLocation } from "./diagnostic.js";
import { positionIn } from "./position.js";
import type { Path } from "./value.js";

/** How many characters of a long line are shown around the caret. */
const WINDOW = 120;
/** Characters that take two columns of a terminal. */
const WIDE = /[\u2e80-\ua4cf\uac00-\ud7a3\uff01-\uff60\p{Emoji_Presentation}]/gu;

/** Something that a user wrote is wrong. The message holds every finding. */
export class DiagnosticError extends Error {
  override readonly name: string = "DiagnosticError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join("\n"));
    this.diagnostics = diagnostics;
  }
}

/** The error for one fault in a text. */
export function errorAt(location: SourceLocation, message: string): DiagnosticError {
  return new DiagnosticError([{ severity: "error", message, location }]);
}

/** A path as it is written in CEL, such as `spec.containers[0]["a/b"]`. */
export function formatPath(path: Path): string {
  const steps = path.map((step, index) => {
    if (typeof step === "number" || !/^[A-Za-z_]\w*$/.test(step)) return `[${JSON.stringify(step)}]`;
    return index === 0 ? step : `.${step}`;
  });
  return steps.join("");
}

/** `file:line:column: error: subject: path: message`, then the source line with a caret. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { location, severity, subject, path = [], message, expression, offset = 0 } = diagnostic;
  const heading = [location && formatLocation(location), severity, subject, formatPath(path), message];
  const shown = location ?? (expression === undefined ? undefined : positionIn(expression, offset));
  return heading.filter(Boolean).join(": ") + (shown?.text ? excerpt(shown) : "");
}

function formatLocation({ file, line, column }: SourceLocation): string {
  return file === undefined ? `${line}:${column}` : `${file}:${line}:${column}`;
}

function excerpt({ text, column }: SourceLocation): string {
  const characters = Array.from(text);
  const start = Math.max(0, Math.min(column - 1 - WINDOW / 2, characters.length - WINDOW));
  const before = start > 0 ? "..." : "";
  const after = start + WINDOW < characters.length ? "..." : "";
  // A tab would move the caret, and other control characters would drive the terminal.
  const line = characters
    .slice(start, start + WINDOW)
    .join("")
    .replace(/\p{Cc}/gu, " ");
  const passed = characters.slice(start, column - 1).join("");
  const extra = (passed.match(WIDE)?.length ?? 0) - (passed.match(/\p{Mn}/gu)?.length ?? 0);
  return `\n  ${before}${line}${after}\n  ${" ".repeat(before.length + column - 1 - start + extra)}^`;
}
