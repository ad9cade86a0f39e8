import { convertPolicies } from "../admission/index.js";
import { readDocuments } from "../files/index.js";
import { DiagnosticError, printYaml } from "../json/index.js";
import { inReadingOrder, tell } from "./diagnostics.js";
import { reading } from "./errors.js";
import { checkStandardInput } from "./input.js";

export function convert(paths: readonly string[]): void {
  checkStandardInput(paths);
  const input = reading(() => readDocuments(paths));
  const { documents, diagnostics } = convertPolicies(input);
  const found = inReadingOrder(diagnostics);
  if (found.some(({ severity }) => severity === "error")) throw new DiagnosticError(found);
  if (documents.every((document, index) => document === input[index])) {
    found.push({ severity: "warning", message: `no policy with a binding in ${paths.join(", ")}` });
  }
  for (const diagnostic of found) tell(diagnostic);
  process.stdout.write(documents.map(({ value }) => printYaml(value)).join("---\n"));
}
