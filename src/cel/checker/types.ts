import { getKey } from "../../json/index.js";
import type { MapValue } from "../values/map.js";
import type { Duration, Timestamp } from "../values/time.js";
import type { CelObject, Int, Optional, TypeValue, Value } from "../values/value.js";

export type TypeKind =
  | "dyn"
  | "null"
  | "bool"
  | "int"
  | "uint"
  | "double"
  | "string"
  | "bytes"
  | "timestamp"
  | "duration"
  | "list"
  | "map"
  | "type"
  | "opaque"
  | "object"
  | "parameter"
  /** The type of something that was already reported, so that one mistake gives one diagnostic. */
  | "error";

/** A CEL type. `T` is what a function's implementation takes and gives for it. */
export interface Type<T = unknown> {
  readonly kind: TypeKind;
  readonly name: string;
  readonly parameters: readonly Type[];
  /** The value may also be null, as with protobuf's wrappers. */
  readonly nullable?: boolean;
  /** An object's fields. */
  readonly fields?: Fields;
  /** Never set: it only carries `T`. */
  readonly native?: T;
}

/** Asked on demand, since types may be recursive or very many. */
export interface Fields {
  get(name: string): Type | undefined;
  keys(): Iterable<string>;
}

function simple<T>(kind: TypeKind, name: string = kind): Type<T> {
  return { kind, name, parameters: [] };
}

export const DYN = simple<Value>("dyn");
export const NULL = simple<null>("null", "null_type");
export const BOOL = simple<boolean>("bool");
export const INT = simple<Int>("int");
export const UINT = simple<bigint>("uint");
export const DOUBLE = simple<number>("double");
export const STRING = simple<string>("string");
export const BYTES = simple<Uint8Array>("bytes");
export const TIMESTAMP = simple<Timestamp>("timestamp", "google.protobuf.Timestamp");
export const DURATION = simple<Duration>("duration", "google.protobuf.Duration");
export const ERROR = simple<never>("error");

export function listOf<T>(item: Type<T>): Type<readonly T[]> {
  return { kind: "list", name: "list", parameters: [item] };
}

export function mapOf(key: Type, value: Type): Type<MapValue> {
  return { kind: "map", name: "map", parameters: [key, value] };
}

export function typeOf(type: Type): Type<TypeValue> {
  return { kind: "type", name: "type", parameters: [type] };
}

export function optionalOf(type: Type): Type<Optional> {
  return opaqueType("optional_type", type);
}

/** A type that only functions can look into. Its values extend `CelObject` and give this name. */
export function opaqueType<T extends CelObject>(name: string, ...parameters: Type[]): Type<T> {
  return { kind: "opaque", name, parameters };
}

/** A type with named fields. Its values are plain objects, or extend `CelObject` and give this name. */
export function objectType<T = Value>(name: string, fields: Fields | Readonly<Record<string, Type>>): Type<T> {
  if (typeof fields.get === "function") return { kind: "object", name, parameters: [], fields: fields as Fields };
  const record = fields as Readonly<Record<string, Type>>;
  return objectType(name, { get: (field) => getKey(record, field), keys: () => Object.keys(record) } satisfies Fields);
}

/** Stands for any one type, the same wherever it appears in an overload. */
export function typeParameter(name: string): Type<Value> {
  return simple("parameter", name);
}

export function nullable<T>(type: Type<T>): Type<T | null> {
  return { ...type, nullable: true };
}

/** The type inside an optional, or `undefined` for any other type. */
export function optionalContent(type: Type): Type | undefined {
  return type.kind === "opaque" && type.name === "optional_type" ? type.parameters[0] : undefined;
}

export function formatType(type: Type): string {
  const name = type.kind === "timestamp" || type.kind === "duration" || type.kind === "null" ? type.kind : type.name;
  const text = type.parameters.length === 0 ? name : `${name}(${type.parameters.map(formatType).join(", ")})`;
  return type.nullable ? `wrapper(${text})` : text;
}
