import { checkCompleteSet, compileSet } from "../admission/index.js";
import { documentsIn, readEveryFile } from "../files/index.js";
import { formatPath, type Diagnostic } from "../json/index.js";
import { inReadingOrder, writeDiagnostic } from "./diagnostics.js";
import { FAILED, WRONG_USAGE } from "./errors.js";
import { checkStandardInput } from "./input.js";

export interface CheckOptions {
  readonly namespace?: string;
  readonly output: "text" | "json" | "github";
}

export function check(paths: readonly string[], { namespace, output }: CheckOptions): void {
  checkStandardInput(paths);
  const { files, faults } = readEveryFile(paths);
  const documents = documentsIn(files);
  const set = compileSet(documents, { namespace });
  const found = [...faults, ...checkCompleteSet(set, faults.length === 0)];
  const resources = set.resources.length;
  if (resources === 0 && faults.length === 0) {
    found.push({ severity: "warning", message: `no templates in ${paths.join(", ")}` });
  }
  const diagnostics = inReadingOrder(found);
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const warnings = diagnostics.length - errors;
  if (errors > 0) process.exitCode = faults.length > 0 ? WRONG_USAGE : FAILED;

  if (output === "json") {
    const report = { resources, errors, warnings, diagnostics: diagnostics.map(asRecord) };
    process.stdout.write(`${JSON.stringify(report, undefined, 2)}\n`);
    return;
  }
  for (const diagnostic of diagnostics) {
    if (output === "github") process.stdout.write(annotation(diagnostic));
    else writeDiagnostic(process.stdout, diagnostic);
  }
  const totals = `${count(errors, "error")}, ${count(warnings, "warning")}`;
  process.stdout.write(`checked ${count(resources, "resource")}: ${totals}\n`);
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

function asRecord({ severity, location, subject, path = [], message }: Diagnostic): object {
  const { file, line, column, text } = location ?? {};
  return { severity, file, line, column, subject, path: formatPath(path) || undefined, message, source: text };
}

/** A workflow command, which GitHub Actions shows beside the line. */
function annotation({ severity, location, subject, path = [], message }: Diagnostic): string {
  const properties = Object.entries({
    file: location?.file,
    line: location?.line,
    col: location?.column,
    title: subject,
  })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`);
  const text = [formatPath(path), message].filter(Boolean).join(": ");
  return `::${`${severity} ${properties.join(",")}`.trimEnd()}::${text.replace(/[%\r\n]/g, encodeURIComponent)}\n`;
}
