import { formatDiagnostic, type Diagnostic } from "../json/index.js";

const COLOURS = { error: 31, warning: 33 };

/** Only on a terminal, and not if the user has said no. */
export function hasColour(stream: { readonly isTTY?: boolean }): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

/** Prints a diagnostic beside a command's output. */
export function tell(diagnostic: Diagnostic): void {
  writeDiagnostic(process.stderr, diagnostic);
}

/** Every command's diagnostics go through here. */
export function writeDiagnostic(stream: NodeJS.WriteStream, diagnostic: Diagnostic): void {
  const { severity } = diagnostic;
  const text = formatDiagnostic(diagnostic);
  const marks = new RegExp(`(?<=^|:\\d+: )${severity}(?=: )|(?<=\\n +)\\^$`, "g");
  stream.write(`${hasColour(stream) ? text.replace(marks, `\x1b[1;${COLOURS[severity]}m$&\x1b[0m`) : text}\n`);
}

/** By file and place, and each once: a policy's findings come again with each of its bindings. */
export function inReadingOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const keyOf = ({ location, subject, path, message }: Diagnostic): string =>
    JSON.stringify([location ?? subject, path, message]);
  const distinct = new Map(diagnostics.toReversed().map((diagnostic) => [keyOf(diagnostic), diagnostic]));
  return [...distinct.values()].reverse().sort(({ location: a }, { location: b }) => {
    const [first, second] = [a?.file ?? "", b?.file ?? ""];
    if (first !== second) return first < second ? -1 : 1;
    return a && b ? a.line - b.line || a.column - b.column : 0;
  });
}
