import { DiagnosticError, DYN, Environment, EvaluationError, toJson } from "../../src/cel/index.js";

export const environment = new Environment({ variables: { data: DYN } });

export function evaluate(source, data = null) {
  return toJson(environment.compile(source).evaluate({ data }));
}

function thrown(type, work) {
  try {
    work();
  } catch (error) {
    if (error instanceof type) return error;
    throw error;
  }
  throw new Error(`no ${type.name} was thrown`);
}

export function failureOf(source, data = null, limits = undefined) {
  return thrown(EvaluationError, () => environment.compile(source).evaluate({ data }, limits));
}

export function diagnosticsOf(source, within = environment) {
  return thrown(DiagnosticError, () => within.compile(source)).diagnostics;
}
