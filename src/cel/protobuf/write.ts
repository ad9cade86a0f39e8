import { ScalarType, setExtension } from "@bufbuild/protobuf";
import type { DescEnum, DescField, DescMessage } from "@bufbuild/protobuf";
import { reflect, type ReflectMessage } from "@bufbuild/protobuf/reflect";
import { anyPack, isWrapperDesc } from "@bufbuild/protobuf/wkt";
import { MAX_DEPTH } from "../../json/index.js";
import { traversal } from "../library/declare.js";
import { adopt, typeNameOf } from "../values/adopt.js";
import { encodeBase64 } from "../values/bytes.js";
import { fail, quoted } from "../values/failure.js";
import { mapGet, mapKeys, type MapValue } from "../values/map.js";
import { Duration, NANOS_PER_SECOND, Timestamp } from "../values/time.js";
import { CelObject, double, isList, Kind, kindOf, Uint, WholeDouble } from "../values/value.js";
import type { Int, Meter, StringMap, Value } from "../values/value.js";
import { enumNumber, EnumValue } from "./enums.js";
import { holderOf } from "./extensions.js";
import { chargeForSize } from "./guards.js";
import { MessageValue } from "./read.js";
import { findField, messageType, NULL_VALUE, SCALAR_TYPES, type Field, type Schema } from "./types.js";

/** The message of `google.protobuf` that carries each kind of value inside an `Any`. */
const CARRIERS = new Map<number, string>([
  [Kind.Null, "Value"],
  [Kind.Bool, "BoolValue"],
  [Kind.Int, "Int64Value"],
  [Kind.Uint, "UInt64Value"],
  [Kind.Double, "DoubleValue"],
  [Kind.String, "StringValue"],
  [Kind.Bytes, "BytesValue"],
  [Kind.List, "ListValue"],
  [Kind.Map, "Struct"],
  [Kind.Timestamp, "Timestamp"],
  [Kind.Duration, "Duration"],
]);

/** The field of `google.protobuf.Value` for each kind that JSON has. */
const JSON_FIELDS = new Map<number, string>([
  [Kind.Null, "nullValue"],
  [Kind.Bool, "boolValue"],
  [Kind.Double, "numberValue"],
  [Kind.String, "stringValue"],
  [Kind.List, "listValue"],
  [Kind.Map, "structValue"],
]);

function mismatch(wanted: string, value: Value): never {
  return fail(`expected ${wanted} but found ${typeNameOf(value)}`);
}

/** Turns CEL values into messages, and pays for each part as it goes. */
export class MessageWriter {
  private depth = 0;

  constructor(
    private readonly schema: Schema,
    private readonly meter: Meter,
  ) {}

  /** `Name{field: value}` */
  build(desc: DescMessage, fields: StringMap): ReflectMessage {
    const message = reflect(desc);
    for (const [name, value] of Object.entries(fields)) {
      this.set(message, findField(this.schema, desc, name) ?? fail(`no such field: ${quoted(name)}`), adopt(value));
    }
    return message;
  }

  /** The message of this type that stands for the value. */
  convert(desc: DescMessage, value: Value): ReflectMessage {
    if (desc.typeName === "google.protobuf.Any") return this.pack(desc, value);
    if (value instanceof MessageValue && value.typeName === desc.typeName) {
      chargeForSize(value.reflected.message, this.meter);
      return value.reflected;
    }
    const message = reflect(desc);
    if (desc.typeName === "google.protobuf.Value") this.setJson(message, value);
    else if ((value instanceof Timestamp || value instanceof Duration) && value.typeName === desc.typeName) {
      const nanos = value instanceof Timestamp ? value.nanosOfSecond : value.nanos % NANOS_PER_SECOND;
      Object.assign(message.message, { seconds: (value.nanos - nanos) / NANOS_PER_SECOND, nanos: Number(nanos) });
    } else if (isWrapperDesc(desc) || messageType(this.schema, desc).parameters.length > 0) {
      this.set(message, desc.fields[0]!, value);
    } else mismatch(desc.typeName, value);
    return message;
  }

  private pack(any: DescMessage, value: Value): ReflectMessage {
    const carrier =
      value instanceof MessageValue
        ? value.reflected.desc
        : this.schema.registry.getMessage(`google.protobuf.${CARRIERS.get(kindOf(value))}`);
    if (carrier === undefined) fail(`a value of type ${typeNameOf(value)} cannot be put in an Any`);
    return reflect(any, anyPack(carrier, this.convert(carrier, value).message));
  }

  private setJson(message: ReflectMessage, value: Value): void {
    if (this.depth++ > MAX_DEPTH) fail(`a value is nested more than ${MAX_DEPTH} levels deep`);
    if (value instanceof MessageValue) chargeForSize(value.reflected.message, this.meter);
    const json = jsonForm(value);
    this.set(message, message.desc.field[JSON_FIELDS.get(kindOf(json))!]!, json);
    this.depth--;
  }

  private set(message: ReflectMessage, field: Field, value: Value): void {
    if (field.kind === "extension") {
      const holder = holderOf(field);
      this.set(holder.message, holder.field, value);
      if (holder.message.isSet(holder.field)) setExtension(message.message, field, holder.content());
    } else if (field.fieldKind === "list") {
      if (!isList(value)) mismatch("a list", value);
      const list = message.get(field);
      for (const item of value) if (!this.isUnset(field, item)) list.add(this.item(field, item));
    } else if (field.fieldKind === "map") {
      if (kindOf(value) !== Kind.Map) mismatch("a map", value);
      const map = message.get(field);
      for (const key of mapKeys(value as MapValue, this.meter)) {
        const item = mapGet(value as MapValue, key)!;
        if (!this.isUnset(field, item)) map.set(this.scalar(field.mapKey, key), this.item(field, item));
      }
    } else if (!this.isUnset(field, value)) message.set(field, this.item(field, value));
  }

  /** Null leaves a message out, unless the message can hold null or stands for a list or a map. */
  private isUnset({ message }: DescField, value: Value): boolean {
    if (value !== null || message === undefined) return false;
    return !["dyn", "list", "map"].includes(messageType(this.schema, message).kind);
  }

  private item(field: DescField, given: Value): unknown {
    const value = adopt(given);
    this.meter.charge(1);
    if (field.message !== undefined) return this.convert(field.message, value);
    return field.enum === undefined ? this.scalar(field.scalar, value) : this.enum(field.enum, value);
  }

  private enum(desc: DescEnum, value: Value): number {
    if (value === null && desc.typeName === NULL_VALUE) return 0;
    if (value instanceof EnumValue && value.typeName === desc.typeName) return value.value;
    return kindOf(value) === Kind.Int ? enumNumber(desc, value as Int) : mismatch(desc.typeName, value);
  }

  private scalar(scalar: ScalarType, value: Value): unknown {
    const { name } = SCALAR_TYPES[scalar];
    if (typeNameOf(value) !== name) mismatch(name, value);
    if (typeof value === "string" || value instanceof Uint8Array) this.meter.charge(traversal(value.length));
    const bare = value instanceof Uint || value instanceof WholeDouble ? value.value : value;
    if (scalar === ScalarType.FLOAT) return Math.fround(bare as number);
    if (name !== "int" && name !== "uint") return bare;
    const integer = BigInt(bare as Int);
    if (ScalarType[scalar].endsWith("64")) return integer;
    const narrowed = name === "int" ? BigInt.asIntN(32, integer) : BigInt.asUintN(32, integer);
    return narrowed === integer ? Number(integer) : fail(`out of range for ${name}32: ${integer}`);
  }
}

/** As in protobuf's JSON, an integer that a double would round becomes a string. */
function jsonForm(value: Value): Value {
  const kind = kindOf(value);
  if (JSON_FIELDS.has(kind)) return value;
  if (kind === Kind.Int || kind === Kind.Uint) {
    const integer = value instanceof Uint ? value.value : (value as Int);
    return Number.isSafeInteger(Number(integer)) ? double(Number(integer)) : String(integer);
  }
  if (value instanceof Uint8Array) return encodeBase64(value);
  if (value instanceof CelObject && value.toJson !== undefined) return jsonForm(adopt(value.toJson()));
  return fail(`a value of type ${typeNameOf(value)} cannot be written as JSON`);
}
