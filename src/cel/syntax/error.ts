import { DiagnosticError, type Diagnostic } from "../../json/index.js";

export function expressionDiagnostic(source: string, offset: number, message: string): Diagnostic {
  return { severity: "error", message, expression: source, offset };
}

export function syntaxError(source: string, offset: number, message: string): DiagnosticError {
  return new DiagnosticError([expressionDiagnostic(source, offset, message)]);
}
