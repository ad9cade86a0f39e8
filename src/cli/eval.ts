import { astToJson, DYN, Environment, EvaluationError, toJson } from "../cel/index.js";
import { keysOf, printJson } from "../json/index.js";
import { readMap } from "./input.js";

export interface EvalOptions {
  readonly vars?: string;
  readonly ast?: boolean;
}

export function evaluate(expression: string, options: EvalOptions): void {
  const bindings = options.vars === undefined ? {} : readMap(options.vars, "value").value;
  const variables = Object.fromEntries(keysOf(bindings).map((name) => [name, DYN]));
  const environment = new Environment({ variables });
  const ast = environment.parse(expression);
  if (options.ast) {
    // Without declared variables only the syntax can be told.
    if (options.vars !== undefined) environment.compile(ast);
    process.stdout.write(`${printJson(astToJson(options.vars === undefined ? ast : environment.check(ast)), 2)}\n`);
    return;
  }
  const program = environment.compile(ast);
  try {
    process.stdout.write(`${printJson(toJson(program.evaluate(bindings)) ?? null)}\n`);
  } catch (error) {
    throw error instanceof EvaluationError ? error.toDiagnosticError(expression) : error;
  }
}
