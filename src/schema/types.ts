import type { Json } from "../json/value.js";

export type SchemaType = "object" | "array" | "string" | "integer" | "number" | "boolean";

/** One entry of `x-kubernetes-validations`. */
export interface ValidationRule {
  readonly rule: string;
  readonly message?: string;
  readonly messageExpression?: string;
  readonly reason?: string;
  readonly fieldPath?: string;
  readonly optionalOldSelf?: boolean;
}

/** What both forms of a schema spell alike. `S` is the form. */
interface Keywords<S> {
  readonly type?: SchemaType;
  readonly format?: string;
  readonly nullable?: boolean;
  readonly default?: Json;
  readonly enum?: readonly Json[];
  readonly required?: readonly string[];
  readonly items?: S;
  readonly minimum?: number | bigint;
  readonly maximum?: number | bigint;
  readonly exclusiveMinimum?: boolean;
  readonly exclusiveMaximum?: boolean;
  readonly multipleOf?: number | bigint;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly minProperties?: number;
  readonly maxProperties?: number;
  readonly allOf?: readonly S[];
  readonly anyOf?: readonly S[];
  readonly oneOf?: readonly S[];
  readonly not?: S;
}

/** OpenAPI v3, as a CustomResourceDefinition writes it. */
export interface OpenApiSchema extends Keywords<OpenApiSchema> {
  readonly title?: string;
  readonly description?: string;
  readonly example?: Json;
  readonly properties?: Readonly<Record<string, OpenApiSchema>>;
  readonly additionalProperties?: OpenApiSchema | boolean;
  readonly "x-kubernetes-list-type"?: "atomic" | "set" | "map";
  readonly "x-kubernetes-list-map-keys"?: readonly string[];
  readonly "x-kubernetes-map-type"?: "atomic" | "granular";
  readonly "x-kubernetes-int-or-string"?: boolean;
  readonly "x-kubernetes-preserve-unknown-fields"?: boolean;
  readonly "x-kubernetes-embedded-resource"?: boolean;
  readonly "x-kubernetes-validations"?: readonly ValidationRule[];
}

/** Fields of which an object may hold only one, such as the sources of a volume. */
export interface Alternatives {
  readonly fields: readonly string[];
  /** The field that says which one is in use. */
  readonly discriminator?: string;
}

/** A schema ready for use. Those of built-in kinds share parts and may be cyclic. */
export interface Schema extends Keywords<Schema> {
  /** The name of a built-in type, such as `core.v1.Container`. */
  readonly name?: string;
  readonly properties?: ReadonlyMap<string, Schema>;
  readonly additionalProperties?: Schema;
  readonly listType?: "atomic" | "set" | "map";
  /** Present exactly when `listType` is `map`. */
  readonly listKeys?: readonly string[];
  readonly mapType?: "atomic" | "granular";
  readonly intOrString?: boolean;
  readonly quantity?: boolean;
  readonly preserveUnknownFields?: boolean;
  readonly embeddedResource?: boolean;
  readonly rules?: readonly ValidationRule[];
  readonly alternatives?: Alternatives;
  /** The API server takes `false`, `0`, `""`, `[]` or `{}` in this field to mean that it is absent. */
  readonly omitEmpty?: boolean;
  /** What the API server puts in this field when it is absent, though its OpenAPI names no `default`. */
  readonly serverDefault?: Json;
}

/** The schema of one key of an object. */
export function fieldSchema(schema: Schema | undefined, key: string): Schema | undefined {
  return schema?.properties?.get(key) ?? schema?.additionalProperties;
}

/** Whether null is a value here. Elsewhere the API server treats it as absent. */
export function holdsNull(schema: Schema | undefined): boolean {
  if (schema === undefined || schema.nullable === true) return true;
  return schema.type === undefined && schema.intOrString !== true && schema.quantity !== true;
}
