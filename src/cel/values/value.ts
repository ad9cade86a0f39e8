import { normalizeInteger, type Json } from "../../json/index.js";

/**
 * A CEL value. Parsed JSON is one as it stands: a safe integer or a `bigint` is an `int`, any other number a
 * `double`, an array a list and a plain object a map. Only what JSON cannot tell apart needs a class.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | List | StringMap | CelObject;
export type List = readonly Value[];
export interface StringMap {
  readonly [key: string]: Value;
}
export type Int = number | bigint;

/** One bit a kind, so that an overload's parameter is tested with one mask. */
export const Kind = {
  /** Not in its one right form: see `adopt`. */
  Foreign: 0,
  Null: 1,
  Bool: 2,
  Int: 4,
  Uint: 8,
  Double: 16,
  String: 32,
  Bytes: 64,
  List: 128,
  Map: 256,
  Timestamp: 512,
  Duration: 1024,
  Type: 2048,
  Object: 4096,
  Any: 8191,
} as const;

export const MAX_INT = 2n ** 63n - 1n;
export const MIN_INT = -(2n ** 63n);
export const MAX_UINT = 2n ** 64n - 1n;

/** Takes the cost of work before the work is done, and throws once a limit is passed. */
export interface Meter {
  charge(units: number): void;
  /** For work that Kubernetes does not charge for. It is free up to an allowance, and charged from there on. */
  effort(units: number): void;
  /** The keys of large maps, if the meter has a place for them. No value changes during an evaluation. */
  keyLists?: WeakMap<object, List> | null;
}

export const UNMETERED: Meter = { charge: (): void => undefined, effort: (): void => undefined };

/** The base of every value that is not plain data. Extend it to add a type of your own. */
export abstract class CelObject {
  /** The name that `type(…)` gives. */
  abstract get typeName(): string;

  get kind(): number {
    return Kind.Object;
  }

  /** Without it, a value equals only itself. */
  equals?(other: Value, meter: Meter): boolean;

  /** What stands for the value in JSON. Without it, the value cannot be written out. */
  toJson?(): Json;

  /** The value of `x.name`, or `undefined` if there is no such field. */
  field?(name: string): Value | undefined;

  /** The answer to `has(x.name)`, where it differs from `field` giving a value. */
  hasField?(name: string): boolean;

  /** Whether `optional.ofNonZeroValue` counts the value as zero. */
  isZero?(): boolean;
}

export class Uint extends CelObject {
  constructor(readonly value: bigint) {
    super();
  }

  get typeName(): string {
    return "uint";
  }

  override get kind(): number {
    return Kind.Uint;
  }

  override toJson(): Json {
    return normalizeInteger(this.value);
  }
}

/** A `double` that would pass for an `int` as a bare number. Make one with `double`. */
export class WholeDouble extends CelObject {
  constructor(readonly value: number) {
    super();
  }

  get typeName(): string {
    return "double";
  }

  override get kind(): number {
    return Kind.Double;
  }

  override toJson(): Json {
    return this.value;
  }
}

export function double(value: number): number | WholeDouble {
  return Number.isSafeInteger(value) ? new WholeDouble(value) : value;
}

/** The value of a type's name, and of `type(…)`. */
export class TypeValue extends CelObject {
  constructor(readonly name: string) {
    super();
  }

  get typeName(): string {
    return "type";
  }

  override get kind(): number {
    return Kind.Type;
  }

  override equals(other: Value): boolean {
    return other instanceof TypeValue && other.name === this.name;
  }
}

export class Optional extends CelObject {
  static readonly NONE = new Optional(undefined);

  private constructor(readonly value: Value | undefined) {
    super();
  }

  static of(value: Value | undefined): Optional {
    return value === undefined ? Optional.NONE : new Optional(value);
  }

  get typeName(): string {
    return "optional_type";
  }
}

/**
 * A list or map whose contents were all left out. They are ordinary empty values, but a mutation tells them by
 * identity from a written `[]` or `{}`, which does create a field.
 */
export const EMPTIED_LIST: List = Object.freeze([]);
export const EMPTIED_MAP: StringMap = Object.freeze({});

export function isList(value: unknown): value is List {
  return Array.isArray(value);
}

/** The cheap test for the commonest map. Data cannot fool it, as no JSON value is the function `Object`. */
export function isPlainMap(value: unknown): value is StringMap {
  return typeof value === "object" && value !== null && value.constructor === Object;
}

export function kindOf(value: unknown): number {
  if (typeof value === "string") return Kind.String;
  if (typeof value === "number") return Number.isSafeInteger(value) ? Kind.Int : Kind.Double;
  if (typeof value === "boolean") return Kind.Bool;
  if (typeof value === "object") {
    if (value === null) return Kind.Null;
    return Array.isArray(value) ? Kind.List : kindOfObject(value);
  }
  const isInt = typeof value === "bigint" && value >= MIN_INT && value <= MAX_INT;
  return isInt && !Number.isSafeInteger(Number(value)) ? Kind.Int : Kind.Foreign;
}

function kindOfObject(value: object): number {
  if (value.constructor === Object) return Kind.Map;
  if (value instanceof CelObject) return value.kind;
  if (value instanceof Uint8Array) return Kind.Bytes;
  return value instanceof Date || value instanceof Map || value instanceof Set ? Kind.Foreign : Kind.Map;
}
