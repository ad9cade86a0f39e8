import { BOOL, BYTES, DOUBLE, DURATION, DYN, INT, STRING, TIMESTAMP } from "../cel/index.js";
import { listOf, mapOf, objectType, type Type } from "../cel/index.js";
import type { Schema } from "./types.js";

export interface CelTypeOptions {
  /** As `x-kubernetes-validations` sees values: field names are escaped, and some formats are not strings. */
  readonly rules?: boolean;
}

const RESERVED = new Set(
  `true false null in as break const continue else for function if import let loop package namespace return var void
  while`.split(/\s+/),
);
const ESCAPES: Readonly<Record<string, string>> = { __: "underscores", ".": "dot", "-": "dash", "/": "slash" };
const FORMATS = new Map<string | undefined, Type>(
  Object.entries({ "date-time": TIMESTAMP, date: TIMESTAMP, duration: DURATION, byte: BYTES }),
);
const SCALARS = { string: STRING, integer: INT, number: DOUBLE, boolean: BOOL };

const plainTypes = new WeakMap<Schema, Type>();
const ruleTypes = new WeakMap<Schema, Type>();
let unnamed = 0;

/** How a rule spells a field, or `undefined` if it cannot reach the field. */
function escapeFieldName(name: string): string | undefined {
  if (RESERVED.has(name)) return `__${name}__`;
  if (!/^[a-zA-Z_./-][\w./-]*$/.test(name)) return undefined;
  return name.replace(/__|[./-]/g, (text) => `__${ESCAPES[text]}__`);
}

/** An object's fields are typed on demand, so a schema may contain itself. */
export function celTypeOf(schema: Schema | undefined, options: CelTypeOptions = {}): Type {
  if (schema === undefined) return DYN;
  const types = options.rules ? ruleTypes : plainTypes;
  if (!types.has(schema)) types.set(schema, typeOf(schema, options));
  return types.get(schema)!;
}

function typeOf(schema: Schema, options: CelTypeOptions): Type {
  const { type, properties, additionalProperties } = schema;
  if (type === undefined || schema.intOrString || schema.quantity) return DYN;
  if (type === "array") return listOf(celTypeOf(schema.items, options));
  if (type !== "object") return (options.rules && type === "string" && FORMATS.get(schema.format)) || SCALARS[type];
  if (additionalProperties) return properties?.size ? DYN : mapOf(STRING, celTypeOf(additionalProperties, options));
  // A rule sees the declared fields even where unknown ones are kept.
  if (options.rules ? schema.preserveUnknownFields && !properties : schema.preserveUnknownFields || !properties) {
    return DYN;
  }
  const fields = options.rules ? escaped(properties) : properties!;
  // The checker tells object types apart by name.
  return objectType(schema.name ?? `object#${++unnamed}`, {
    get: (name: string): Type | undefined => (fields.has(name) ? celTypeOf(fields.get(name), options) : undefined),
    keys: (): Iterable<string> => fields.keys(),
  });
}

function escaped(properties: Schema["properties"]): Map<string, Schema> {
  const fields = new Map<string, Schema>();
  for (const [name, field] of properties ?? []) {
    const spelt = escapeFieldName(name);
    if (spelt !== undefined) fields.set(spelt, field);
    if (RESERVED.has(name)) fields.set(name, field);
  }
  return fields;
}
