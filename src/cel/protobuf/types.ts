import { ScalarType, type DescEnum, type DescExtension, type DescField } from "@bufbuild/protobuf";
import type { DescMessage, Registry } from "@bufbuild/protobuf";
import { isWrapperDesc } from "@bufbuild/protobuf/wkt";
import { BOOL, BYTES, DOUBLE, DURATION, DYN, INT, NULL, STRING, TIMESTAMP, UINT } from "../checker/types.js";
import { listOf, mapOf, nullable, objectType, opaqueType, type Fields, type Type } from "../checker/types.js";

/** The messages that one library knows, and how it shows them. */
export interface Schema {
  readonly registry: Registry;
  readonly strongEnums: boolean;
}

export type Field = DescField | DescExtension;

export const NULL_VALUE = "google.protobuf.NullValue";

export const SCALAR_TYPES: Readonly<Record<ScalarType, Type>> = {
  [ScalarType.BOOL]: BOOL,
  [ScalarType.STRING]: STRING,
  [ScalarType.BYTES]: BYTES,
  [ScalarType.FLOAT]: DOUBLE,
  [ScalarType.DOUBLE]: DOUBLE,
  [ScalarType.INT32]: INT,
  [ScalarType.SINT32]: INT,
  [ScalarType.SFIXED32]: INT,
  [ScalarType.INT64]: INT,
  [ScalarType.SINT64]: INT,
  [ScalarType.SFIXED64]: INT,
  [ScalarType.UINT32]: UINT,
  [ScalarType.FIXED32]: UINT,
  [ScalarType.UINT64]: UINT,
  [ScalarType.FIXED64]: UINT,
};

const WELL_KNOWN_TYPES = new Map<string, Type>([
  ["google.protobuf.Any", DYN],
  ["google.protobuf.Value", DYN],
  ["google.protobuf.Struct", mapOf(STRING, DYN)],
  ["google.protobuf.ListValue", listOf(DYN)],
  [TIMESTAMP.name, TIMESTAMP],
  [DURATION.name, DURATION],
]);

/** A field by its name, or an extension by its full name. */
export function findField({ registry }: Schema, owner: DescMessage, name: string): Field | undefined {
  const extension = registry.getExtension(name);
  return extension?.extendee.typeName === owner.typeName ? extension : owner.fields.find((each) => each.name === name);
}

export function messageType(schema: Schema, desc: DescMessage): Type {
  if (isWrapperDesc(desc)) return nullable(SCALAR_TYPES[desc.fields[0].scalar]);
  return WELL_KNOWN_TYPES.get(desc.typeName) ?? objectType(desc.typeName, fieldsOf(schema, desc));
}

export function enumType(schema: Schema, desc: DescEnum): Type {
  if (!schema.strongEnums) return INT;
  return desc.typeName === NULL_VALUE ? NULL : opaqueType(desc.typeName);
}

export function fieldsOf(schema: Schema, desc: DescMessage): Fields {
  return {
    get: (name): Type | undefined => {
      const field = findField(schema, desc, name);
      return field && fieldType(schema, field);
    },
    keys: () => desc.fields.map(({ name }) => name),
  };
}

function fieldType(schema: Schema, field: Field): Type {
  const item = itemType(schema, field);
  if (field.fieldKind === "map") return mapOf(SCALAR_TYPES[field.mapKey], item);
  return field.fieldKind === "list" ? listOf(item) : item;
}

function itemType(schema: Schema, field: Field): Type {
  if (field.message !== undefined) return messageType(schema, field.message);
  return field.enum === undefined ? SCALAR_TYPES[field.scalar] : enumType(schema, field.enum);
}
