import { equals, getExtension, hasExtension, toJson } from "@bufbuild/protobuf";
import type { ScalarType } from "@bufbuild/protobuf";
import { reflect, type ReflectMessage } from "@bufbuild/protobuf/reflect";
import { anyUnpack, isWrapperDesc, type Any } from "@bufbuild/protobuf/wkt";
import type { Duration as DurationMessage } from "@bufbuild/protobuf/wkt";
import { MAX_DEPTH, normalizeInteger, type Json } from "../../json/index.js";
import { fail, quoted } from "../values/failure.js";
import { MapBuilder } from "../values/map.js";
import { Duration, NANOS_PER_SECOND, Timestamp } from "../values/time.js";
import { CelObject, double, Uint, type Meter, type Value } from "../values/value.js";
import { enumValue } from "./enums.js";
import { holderOf } from "./extensions.js";
import { chargeForSize, guarded } from "./guards.js";
import { findField, messageType, SCALAR_TYPES, type Field, type Schema } from "./types.js";

/** A message as CEL sees it. A field is converted when it is first read, so a loop pays for that once. */
export class MessageValue extends CelObject {
  private readonly converted = new Map<string, Value>();

  constructor(
    private readonly schema: Schema,
    readonly reflected: ReflectMessage,
  ) {
    super();
  }

  get typeName(): string {
    return this.reflected.desc.typeName;
  }

  override field(name: string): Value {
    if (!this.converted.has(name)) {
      const value = guarded(() => readField(this.schema, this.reflected, this.declared(name), 0));
      this.converted.set(name, value);
    }
    return this.converted.get(name)!;
  }

  override hasField(name: string): boolean {
    const field = this.declared(name);
    return field.kind === "field" ? this.reflected.isSet(field) : hasExtension(this.reflected.message, field);
  }

  override equals(other: Value, meter: Meter): boolean {
    if (!(other instanceof MessageValue) || other.typeName !== this.typeName) return false;
    const { desc, message } = this.reflected;
    const options = { registry: this.schema.registry, unpackAny: true, extensions: true, unknown: true };
    chargeForSize([message, other.reflected.message], meter);
    // The copy keeps a message that holds NaN from being equal to itself.
    return guarded(() => equals(desc, { ...message }, other.reflected.message, options));
  }

  override isZero(): boolean {
    const { reflected } = this;
    return !reflected.getUnknown()?.length && !reflected.fields.some((field) => reflected.isSet(field));
  }

  override toJson(): Json {
    return guarded(() => toJson(this.reflected.desc, this.reflected.message, { registry: this.schema.registry }));
  }

  private declared(name: string): Field {
    return findField(this.schema, this.reflected.desc, name) ?? fail(`no such field: ${quoted(name)}`);
  }
}

/** A well-known type becomes the CEL value that it stands for. */
export function readMessage(schema: Schema, reflected: ReflectMessage, depth: number = 0): Value {
  if (depth > MAX_DEPTH) fail(`a message is nested more than ${MAX_DEPTH} levels deep`);
  const { desc, message, fields } = reflected;
  if (isWrapperDesc(desc)) return readField(schema, reflected, fields[0]!, depth);
  switch (desc.typeName) {
    case "google.protobuf.Any":
      return readMessage(schema, unpack(schema, message as Any), depth + 1);
    case "google.protobuf.Struct":
    case "google.protobuf.ListValue":
      return readField(schema, reflected, fields[0]!, depth);
    case "google.protobuf.Value": {
      const kind = reflected.oneofCase(reflected.oneofs[0]!);
      return kind === undefined || kind.fieldKind === "enum" ? null : readField(schema, reflected, kind, depth + 1);
    }
    case "google.protobuf.Timestamp":
      return new Timestamp(nanosOf(message as DurationMessage));
    case "google.protobuf.Duration":
      return new Duration(nanosOf(message as DurationMessage));
    default:
      return new MessageValue(schema, reflected);
  }
}

function nanosOf({ seconds, nanos }: DurationMessage): bigint {
  return BigInt(seconds) * NANOS_PER_SECOND + BigInt(nanos);
}

function unpack({ registry }: Schema, any: Any): ReflectMessage {
  const message = anyUnpack(any, registry) ?? fail(`an Any holds a message of unknown type: ${quoted(any.typeUrl)}`);
  return reflect(registry.getMessage(message.$typeName)!, message);
}

function readField(schema: Schema, owner: ReflectMessage, field: Field, depth: number): Value {
  if (field.kind === "extension") {
    const value = hasExtension(owner.message, field) ? getExtension(owner.message, field) : undefined;
    const holder = holderOf(field, value);
    return readField(schema, holder.message, holder.field, depth);
  }
  if (field.fieldKind === "list") return Array.from(owner.get(field), (item) => readItem(schema, field, item, depth));
  if (field.fieldKind === "map") {
    const map = new MapBuilder();
    for (const [key, item] of owner.get(field)) {
      map.add(readScalar(field.mapKey, key), readItem(schema, field, item, depth));
    }
    return map.build();
  }
  if (field.fieldKind === "message" && !owner.isSet(field)) {
    const type = messageType(schema, field.message);
    if (type.nullable || type.kind === "dyn") return null;
  }
  return readItem(schema, field, owner.get(field), depth);
}

function readItem(schema: Schema, field: Field, item: unknown, depth: number): Value {
  if (field.message !== undefined) return readMessage(schema, item as ReflectMessage, depth);
  return field.enum === undefined ? readScalar(field.scalar, item) : enumValue(schema, field.enum, item as number);
}

function readScalar(scalar: ScalarType, item: unknown): Value {
  switch (SCALAR_TYPES[scalar].kind) {
    case "int":
      return normalizeInteger(BigInt(item as bigint));
    case "uint":
      return new Uint(BigInt(item as bigint));
    case "double":
      return double(item as number);
    default:
      return item as Value;
  }
}
