import { DYN, Environment, EvaluationError, toJson } from "../cel/index.js";
import { keysOf, printJson } from "../json/index.js";
import { readMap } from "./input.js";

export interface EvalOptions {
  readonly vars?: string;
}

export function evaluate(expression: string, options: EvalOptions): void {
  const bindings = options.vars === undefined ? {} : readMap(options.vars, "value").value;
  const variables = Object.fromEntries(keysOf(bindings).map((name) => [name, DYN]));
  const program = new Environment({ variables }).compile(expression);
  try {
    process.stdout.write(`${printJson(toJson(program.evaluate(bindings)) ?? null)}\n`);
  } catch (error) {
    throw error instanceof EvaluationError ? error.toDiagnosticError(expression) : error;
  }
}
