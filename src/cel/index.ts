export { DiagnosticError, type Diagnostic, type Json } from "../json/index.js";
export {
  BOOL,
  BYTES,
  DOUBLE,
  DURATION,
  DYN,
  formatType,
  INT,
  listOf,
  mapOf,
  NULL,
  nullable,
  objectType,
  opaqueType,
  optionalOf,
  STRING,
  TIMESTAMP,
  typeParameter,
  UINT,
  type Type,
} from "./checker/types.js";
export { Environment, type EnvironmentOptions } from "./environment.js";
export { defineFunction, method, overload, type Library } from "./library/declare.js";
export { EvaluationError, toJson, type Program } from "./program.js";
export type { Bindings, Limits } from "./runtime/evaluation.js";
export { Duration, Timestamp } from "./values/time.js";
export { CelObject, double, Optional, TypeValue, Uint, WholeDouble, type Value } from "./values/value.js";
