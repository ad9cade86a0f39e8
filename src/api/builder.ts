import type { Json, JsonObject } from "../json/index.js";
import type { OpenApiSchema } from "../schema/index.js";

declare const TYPE: unique symbol;

/** An OpenAPI schema that carries, for the compiler only, the type of the values that it accepts. */
export type Typed<T> = OpenApiSchema & { readonly [TYPE]?: { readonly value: T } };

export type Infer<S extends Typed<unknown>> = NonNullable<S[typeof TYPE]>["value"];

type Fields = Readonly<Record<string, Typed<unknown>>>;

type Shape<F extends Fields, R extends keyof F> = Flat<
  { readonly [K in R]: Infer<F[K]> } & { readonly [K in Exclude<keyof F, R>]?: Infer<F[K]> }
>;

type Flat<T> = { [K in keyof T]: T[K] };

export function string(description: string, more?: OpenApiSchema): Typed<string> {
  return { type: "string", description, ...more };
}

/** A string that is not empty. */
export function text(description: string, more?: OpenApiSchema): Typed<string> {
  return string(description, { minLength: 1, ...more });
}

export function oneOf<const V extends string>(description: string, values: readonly V[]): Typed<V> {
  return { type: "string", description, enum: [...values] };
}

/** One of several words, of which the first is the default. */
export function option<const V extends string>(description: string, values: readonly [V, ...V[]]): Typed<V> {
  return { ...oneOf(`${description} The default is ${values[0]}.`, values), default: values[0] };
}

export function integer(description: string, more?: OpenApiSchema): Typed<number> {
  return { type: "integer", description, ...more };
}

export function boolean(description: string, more?: OpenApiSchema): Typed<boolean> {
  return { type: "boolean", description, ...more };
}

export function anyValue(description: string): Typed<Json> {
  return { description, nullable: true, "x-kubernetes-preserve-unknown-fields": true };
}

export function anyObject(description: string): Typed<JsonObject> {
  return { type: "object", description, "x-kubernetes-preserve-unknown-fields": true };
}

export function list<T>(description: string, items: Typed<T>, more?: OpenApiSchema): Typed<readonly T[]> {
  return { type: "array", description, items, "x-kubernetes-list-type": "atomic", ...more };
}

export function stringMap(description: string): Typed<Readonly<Record<string, string>>> {
  return { type: "object", description, additionalProperties: { type: "string" } };
}

export function object<F extends Fields, R extends keyof F & string = never>(
  description: string,
  properties: F,
  required: readonly R[] = [],
): Typed<Shape<F, NoInfer<R>>> {
  return { type: "object", description, properties, ...(required.length > 0 && { required: [...required] }) };
}
