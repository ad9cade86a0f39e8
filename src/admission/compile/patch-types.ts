import { CelObject, DYN, objectType, STRING, type Library, type Type, type Value } from "../../cel/index.js";
import { equals, fail, isList, Kind, kindOf, mapGet, mapKeys, quoted, typeNameOf } from "../../cel/internal.js";
import type { Fields, MapValue, Meter, StringMap, Struct } from "../../cel/internal.js";
import { getKey, keysOf, type Json } from "../../json/index.js";

/** What `JSONPatch{…}` and `Object{…}` give. */
export class StructValue extends CelObject {
  constructor(
    private readonly name: string,
    readonly fields: StringMap,
  ) {
    super();
  }

  get typeName(): string {
    return this.name;
  }

  override field(name: string): Value | undefined {
    return getKey(this.fields, name);
  }

  override equals(other: Value, meter: Meter): boolean {
    return other instanceof StructValue && other.name === this.name && equals(this.fields, other.fields, meter);
  }

  override isZero(): boolean {
    return keysOf(this.fields).length === 0;
  }

  /** The writer goes on into the fields. */
  override toJson(): Json {
    return this.fields as Json;
  }
}

const PATCH_FIELDS: Fields = new Map<string, Type>(
  Object.entries({ op: STRING, path: STRING, from: STRING, value: DYN }),
);
const ANY_FIELDS: Fields = { get: () => DYN, keys: () => [] };

function createPatch(fields: StringMap): StructValue {
  for (const name of ["op", "path", "from"]) {
    const value = fields[name];
    if (value !== undefined && typeof value !== "string")
      fail(`a JSONPatch's ${name} must be a string, not ${typeNameOf(value)}`);
  }
  return new StructValue("JSONPatch", fields);
}

export const patchTypes: Library = {
  name: "patch-types",
  findStruct(name: string): Struct | undefined {
    if (name === "JSONPatch")
      return { name, type: objectType(name, PATCH_FIELDS), fields: PATCH_FIELDS, create: createPatch };
    if (name !== "Object" && !name.startsWith("Object.")) return undefined;
    return {
      name,
      type: objectType(name, ANY_FIELDS),
      fields: ANY_FIELDS,
      create: (fields) => new StructValue(name, fields),
    };
  },
};

/** As in Kubernetes, a nested `Object.a.b{…}` must be named for the fields that lead to it. */
export function checkTypeNames(value: Value, expected: string, meter: Meter): void {
  if (value instanceof StructValue) {
    if (value.typeName !== expected)
      fail(`the type ${quoted(value.typeName)} must be named for its place, ${quoted(expected)}`);
    for (const key of keysOf(value.fields)) checkTypeNames(value.fields[key]!, `${expected}.${key}`, meter);
  } else if (isList(value)) {
    for (const item of value) checkTypeNames(item, expected, meter);
  } else if (kindOf(value) === Kind.Map) {
    for (const key of mapKeys(value as MapValue, meter))
      checkTypeNames(mapGet(value as MapValue, key)!, expected, meter);
  }
}
