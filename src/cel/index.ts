export { DiagnosticError, type Diagnostic, type Json } from "../json/index.js";
export { printAst } from "./ast/print.js";
export { astFromJson } from "./ast/read-proto.js";
export type { Range, SizeHints } from "./ast/sizes.js";
export { walk, type AstNode } from "./ast/walk.js";
export { astToJson } from "./ast/write-proto.js";
export type { CheckedAst } from "./checker/checker.js";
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
export type { Subset } from "./library/subset.js";
export { EvaluationError, toJson, type Program } from "./program.js";
export type { Bindings, Limits } from "./runtime/evaluation.js";
export type { Ast, Expr } from "./syntax/ast.js";
export { Duration, Timestamp } from "./values/time.js";
export { CelObject, double, Optional, TypeValue, Uint, WholeDouble, type Value } from "./values/value.js";
