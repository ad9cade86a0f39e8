import { anyUnpack } from "@bufbuild/protobuf/wkt";
import type { Type as SpecType } from "@bufbuild/cel-spec/cel/expr/checked_pb.js";
import type { Value as SpecValue } from "@bufbuild/cel-spec/cel/expr/value_pb.js";
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import * as types from "../../../src/cel/checker/types.js";
import { CelObject, double, TypeValue, Uint, WholeDouble, type Type, type Value } from "../../../src/cel/index.js";
import { adopt, Kind, kindOf, mapGet, mapKeys, typeNameOf, type MapValue } from "../../../src/cel/internal.js";
import { EnumValue } from "../../../src/cel/protobuf/enums.js";
import type { ProtobufLibrary } from "../../../src/cel/protobuf/index.js";
import { UNMETERED } from "../../../src/cel/values/value.js";

export const registry = getTestRegistry();

// By their numbers in cel.expr.Type.
const PRIMITIVES = [types.DYN, types.BOOL, types.INT, types.UINT, types.DOUBLE, types.STRING, types.BYTES];
const WELL_KNOWN = [types.DYN, types.DYN, types.TIMESTAMP, types.DURATION];

export function typeFrom({ typeKind: kind }: SpecType, library: ProtobufLibrary): Type {
  const inner = (type?: SpecType) => typeFrom(type!, library);
  switch (kind.case) {
    case "dyn":
      return types.DYN;
    case "null":
      return types.NULL;
    case "primitive":
      return PRIMITIVES[kind.value]!;
    case "wrapper":
      return types.nullable(PRIMITIVES[kind.value]!);
    case "wellKnown":
      return WELL_KNOWN[kind.value]!;
    case "listType":
      return types.listOf(inner(kind.value.elemType));
    case "mapType":
      return types.mapOf(inner(kind.value.keyType), inner(kind.value.valueType));
    case "messageType":
      return library.typeOf(registry.getMessage(kind.value)!);
    case "typeParam":
      return types.typeParameter(kind.value);
    case "type":
      return types.typeOf(inner(kind.value));
    case "abstractType":
      return types.opaqueType(kind.value.name, ...kind.value.parameterTypes.map(inner));
    default:
      throw new Error(`the suite has a type of kind ${kind.case}`);
  }
}

export function valueFrom({ kind }: SpecValue, library: ProtobufLibrary): Value {
  const inner = (value?: SpecValue) => valueFrom(value!, library);
  switch (kind.case) {
    case "nullValue":
      return null;
    case "uint64Value":
      return new Uint(kind.value);
    case "doubleValue":
      return double(kind.value);
    case "enumValue":
      return new EnumValue(registry.getEnum(kind.value.type)!, kind.value.value);
    case "objectValue":
      return library.toValue(anyUnpack(kind.value, registry)!);
    case "listValue":
      return kind.value.values.map(inner);
    case "mapValue":
      return adopt(new Map(kind.value.entries.map(({ key, value }) => [inner(key), inner(value)])));
    case "typeValue":
      return new TypeValue(kind.value);
    default:
      return adopt(kind.value);
  }
}

/** Type and value at every level, as text. CEL's own `==` would take 1, 1u and 1.0 for the same. */
export function show(given: Value): string {
  const value = adopt(given);
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  if (kindOf(value) === Kind.Map) {
    const map = value as MapValue;
    const entries = mapKeys(map, UNMETERED).map((key) => `${show(key)}: ${show(mapGet(map, key)!)}`);
    return `{${entries.sort().join(", ")}}`;
  }
  return `${typeNameOf(value)}(${content(value)})`;
}

function content(value: Value): string {
  if (value instanceof Uint || value instanceof WholeDouble) return String(value.value);
  if (value instanceof TypeValue) return value.name;
  if (value instanceof CelObject) return show(value.toJson?.() as Value);
  return String(value);
}
