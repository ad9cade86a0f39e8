import { didYouMean } from "../../json/index.js";
import { fieldSchema, type Schema } from "../../schema/index.js";
import { either, isClosed, nounOf, ofSchema, UNKNOWN, type Shape } from "./shape.js";

/** A value's field, or why it cannot have one of that name. */
export type Found = Shape | (() => string);

/** How far down a field is looked for, when it was written too high up. */
const MAX_SEARCH_DEPTH = 4;

export function fieldOf(owner: Shape, name: string): Found {
  if (owner.options) {
    const found = owner.options.filter((each) => !isBlank(each)).map((each) => fieldOf(each, name));
    const shapes = found.filter((each) => typeof each !== "function");
    return shapes.length === 0 ? (found[0] ?? UNKNOWN) : either(shapes);
  }
  const { schema, entries, type } = owner;
  const known = owner.known?.(name);
  if (known) return known;
  if (entries) {
    if (entries.some(({ key }) => key === undefined)) return UNKNOWN;
    return entries.find(({ key }) => key === name)?.value ?? UNKNOWN;
  }
  const field = fieldSchema(schema, name);
  if (field) return ofSchema(field);
  if (schema && isClosed(schema)) return () => unknownField(name, schema);
  const noun = nounOf(type);
  if (noun === undefined || noun === "an object") return UNKNOWN;
  const advice = type.kind === "list" ? "; take one item, or use all, exists or map" : "";
  return () => `${noun} has no fields, so no '${name}'${advice}`;
}

/** The `{}` or `null` that stands in for an absent object says nothing about its fields. */
function isBlank({ entries, type }: Shape): boolean {
  return entries?.length === 0 || type.kind === "null";
}

export function unknownField(name: string, schema: Schema): string {
  const owner = schema.name?.split(".").at(-1);
  const slip = didYouMean(name, schema.properties!.keys());
  const deeper = slip ? undefined : pathTo(name, schema);
  return `unknown field '${name}'${owner ? ` in ${owner}` : ""}${deeper ? `; did you mean '${deeper}'?` : slip}`;
}

function pathTo(name: string, root: Schema): string | undefined {
  const paths = new Map<Schema, readonly string[]>([[root, []]]);
  for (const [schema, path] of paths) {
    if (schema.properties?.has(name)) return [...path, name].join(".");
    if (path.length === MAX_SEARCH_DEPTH) continue;
    for (const [key, field] of schema.properties ?? []) if (!paths.has(field)) paths.set(field, [...path, key]);
  }
  return undefined;
}

/** Why a constant is none of the values that the schema allows. */
export function enumProblem(constant: Shape["constant"], schema: Schema | undefined): (() => string) | undefined {
  const allowed = schema?.enum;
  if (typeof constant !== "string" || constant === "" || !allowed || allowed.includes(constant)) return undefined;
  const words = allowed.map(String);
  return () => `'${constant}' is not one of ${words.join(", ")}${didYouMean(constant, words)}`;
}
