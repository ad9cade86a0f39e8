import type { RE2JS } from "re2js";
import { re2 } from "../cel/library/regex/engine.js";
import { didYouMean } from "../json/suggest.js";
import { isObject, jsonEquals, type Json } from "../json/value.js";
import { matchesFormat } from "./formats.js";
import { isQuantity } from "./quantity.js";
import type { Schema, SchemaType } from "./types.js";

// No message quotes the value, which may be a Secret's.

export interface Problem {
  readonly message: string;
  /** Rules rely on types, required fields, enums and upper bounds on sizes, so they do not run after such a one. */
  readonly blocking?: boolean;
}

const patterns = new WeakMap<Schema, RE2JS | string>();
const INTEGER_BITS = new Map([
  ["int32", 32n],
  ["int64", 64n],
]);

function typeOf(value: Json): SchemaType | "null" {
  if (value === null) return "null";
  if (typeof value === "object") return Array.isArray(value) ? "array" : "object";
  if (typeof value === "bigint" || Number.isInteger(value)) return "integer";
  return typeof value as "string" | "number" | "boolean";
}

/** Why the value is not of the type that the schema asks for. Its contents are not looked at. */
export function typeProblem(schema: Schema, value: Json): string | undefined {
  const found = typeOf(value);
  if (schema.quantity) {
    return isQuantity(value) ? undefined : "expected a quantity, such as 500m or 1Gi";
  }
  if (schema.intOrString) {
    return found === "integer" || found === "string" ? undefined : `expected integer or string, found ${found}`;
  }
  const fits = schema.type === undefined || schema.type === found || (schema.type === "number" && found === "integer");
  return fits ? undefined : `expected ${schema.type}, found ${found}`;
}

function* sizeProblems(size: number, unit: string, min = 0, max = Infinity): Generator<Problem> {
  const amount = (limit: number): string => `${limit} ${unit}${limit === 1 ? "" : "s"}`;
  if (size < min) yield { message: `must have at least ${amount(min)}` };
  if (size > max) yield { message: `must have at most ${amount(max)}`, blocking: true };
}

function isMultiple(value: number | bigint, factor: number | bigint): boolean {
  if (typeOf(value) === "integer" && typeOf(factor) === "integer") return BigInt(value) % BigInt(factor) === 0n;
  const quotient = Number(value) / Number(factor);
  return Math.abs(quotient - Math.round(quotient)) <= 1e-9 * Math.abs(quotient);
}

function* numberProblems(schema: Schema, value: number | bigint): Generator<Problem> {
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf } = schema;
  if (minimum !== undefined && (exclusiveMinimum ? value <= minimum : value < minimum)) {
    yield { message: `must be ${exclusiveMinimum ? "greater than" : "at least"} ${minimum}` };
  }
  if (maximum !== undefined && (exclusiveMaximum ? value >= maximum : value > maximum)) {
    yield { message: `must be ${exclusiveMaximum ? "less than" : "at most"} ${maximum}` };
  }
  if (multipleOf !== undefined && multipleOf > 0 && !isMultiple(value, multipleOf)) {
    yield { message: `must be a multiple of ${multipleOf}` };
  }
  const bits = schema.type === "integer" ? (INTEGER_BITS.get(schema.format ?? "") ?? 64n) : undefined;
  if (bits !== undefined && (value < -(1n << (bits - 1n)) || value >= 1n << (bits - 1n))) {
    yield { message: `must fit in an int${bits}` };
  }
}

function compilePattern(pattern: string): RE2JS | string {
  try {
    return re2().RE2JS.compile(pattern);
  } catch (error) {
    if (!(error instanceof re2().RE2JSException)) throw error;
    return `the schema's pattern is not valid: ${error.message}`;
  }
}

/** Why RE2 refuses the pattern. */
export function patternProblem(pattern: string): string | undefined {
  const compiled = compilePattern(pattern);
  return typeof compiled === "string" ? compiled : undefined;
}

function* patternProblems(schema: Schema, pattern: string, value: string): Generator<Problem> {
  const compiled = patterns.get(schema) ?? compilePattern(pattern);
  patterns.set(schema, compiled);
  if (typeof compiled === "string") yield { message: compiled };
  else if (!compiled.matcher(value).find()) yield { message: `must match the pattern '${pattern}'` };
}

function* stringProblems(schema: Schema, value: string): Generator<Problem> {
  const { minLength, maxLength, pattern, format } = schema;
  if ((minLength ?? maxLength) !== undefined) {
    yield* sizeProblems(Array.from(value).length, "character", minLength, maxLength);
  }
  if (pattern !== undefined) yield* patternProblems(schema, pattern, value);
  if (format !== undefined && !matchesFormat(format, value)) {
    yield { message: `must have the format ${format}`, blocking: true };
  }
}

function* enumProblems(allowed: readonly Json[], value: Json): Generator<Problem> {
  if (allowed.some((option) => jsonEquals(option, value))) return;
  const words = allowed.filter((option) => typeof option === "string");
  const hint = typeof value === "string" ? didYouMean(value, words) : "";
  const scalars = allowed.filter((option) => typeof option !== "object");
  const options = scalars.length === allowed.length ? scalars.join(", ") : "the values that the schema lists";
  yield { message: `must be one of ${options}${hint}`, blocking: true };
}

/** What is wrong with a value of the right type, leaving aside what it contains. */
export function* constraintProblems(schema: Schema, value: Json): Generator<Problem> {
  if (schema.enum !== undefined) yield* enumProblems(schema.enum, value);
  if (typeof value === "string") yield* stringProblems(schema, value);
  else if (typeof value === "number" || typeof value === "bigint") yield* numberProblems(schema, value);
  else if (Array.isArray(value)) yield* sizeProblems(value.length, "item", schema.minItems, schema.maxItems);
  else if (isObject(value)) {
    yield* sizeProblems(Object.keys(value).length, "field", schema.minProperties, schema.maxProperties);
  }
}
