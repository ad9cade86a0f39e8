import { BOOL, DYN, listOf, mapOf, optionalOf, STRING, type Type } from "../../cel/index.js";
import { optionalContent } from "../../cel/internal.js";
import { celTypeOf, type Schema } from "../../schema/index.js";
import type { Site } from "../../template/index.js";

/** How surely a place is reached. Of two guards, the larger counts. */
export const Guard = {
  None: 0,
  /** Behind a test of the kind or of a field's presence, whose outcome is not known. */
  Tested: 1,
  /** It asks whether a field is there, or follows from such a question about a field that the schema lacks. */
  Asked: 2,
  /** For this kind, or as far as can be told behind a test of a value's type. */
  Unreachable: 3,
} as const;

/** A place in a template, or in a fragment as one chain of calls reaches it. */
export interface Spot {
  /** What stands there: the same object for every kind. */
  readonly node: object;
  readonly site: Site;
  readonly offset: number;
  readonly call: FragmentCall | undefined;
  readonly guard: number;
}

export interface FragmentCall {
  readonly name: string;
  readonly from: Spot;
  readonly depth: number;
  /** The same text for the same chain of calls. */
  readonly id: string;
}

export interface Entry {
  /** Absent if it is computed. */
  readonly key: string | undefined;
  readonly value: Shape;
  readonly at: Spot;
}

/** What is known of a value before it runs. It says more than a type does, and `dyn` alone says nothing. */
export interface Shape {
  readonly type: Type;
  /** Where the value was written. */
  readonly at?: Spot;
  /** The guard that a condition made from this value gives. */
  readonly guard?: number;
  readonly constant?: string | number | boolean;
  /** How a string that is not constant starts. */
  readonly prefix?: string;
  /** For a word such as a kind: the suggestion for a text that is a slip for one of its values. */
  readonly slip?: (word: string) => string;
  readonly schema?: Schema;
  /** Fields of which more is known than the schema says. */
  readonly known?: (name: string) => Shape | undefined;
  /** What a list's items may be. With `exact`, these are the items. */
  readonly items?: readonly Shape[];
  readonly exact?: boolean;
  readonly entries?: readonly Entry[];
  /** The name in `Object.spec{…}`. */
  readonly struct?: string;
  /** An optional's content. */
  readonly content?: Shape;
  /** An optional that is surely empty. */
  readonly absent?: boolean;
  /** It is one of these. */
  readonly options?: readonly Shape[];
}

export const UNKNOWN: Shape = { type: DYN };
export const ANY_LIST = listOf(DYN);
export const ANY_MAP = mapOf(DYN, DYN);
const ANY_OPTIONAL = optionalOf(DYN);
export const ABSENT: Shape = { type: ANY_OPTIONAL, absent: true, guard: Guard.Asked };

const MAX_OPTIONS = 16;

export function behind(at: Spot, guard: number): Spot {
  return guard > at.guard ? { ...at, guard } : at;
}

export function ofSchema(schema: Schema | undefined): Shape {
  return schema ? { type: celTypeOf(schema), schema } : UNKNOWN;
}

export function ofType(type: Type): Shape {
  const content = optionalContent(type);
  if (content) return optional(ofType(content));
  return type.kind === "list" ? list([ofType(type.parameters[0]!)]) : { type };
}

export function truth(constant?: boolean): Shape {
  return { type: BOOL, constant };
}

export function text(constant?: string): Shape {
  return { type: STRING, constant };
}

export function list(items: readonly Shape[], exact: boolean = false): Shape {
  return { type: ANY_LIST, items, exact };
}

export function optional(content: Shape): Shape {
  return { type: ANY_OPTIONAL, content };
}

export function either(shapes: readonly Shape[]): Shape {
  const options = shapes.flatMap((shape) => shape.options ?? shape);
  const [first = UNKNOWN] = options;
  if (options.length <= 1) return first;
  const type = options.every((each) => each.type.name === first.type.name) ? first.type : DYN;
  return options.length > MAX_OPTIONS ? UNKNOWN : { type, options };
}

/** What a list's item may be. */
export function itemOf(shape: Shape): Shape {
  if (shape.options) return either(shape.options.filter(({ items }) => items?.length !== 0).map(itemOf));
  return shape.items ? either(shape.items) : ofSchema(shape.schema?.items);
}

/** What a map's value may be. */
export function valueOf({ schema }: Shape): Shape {
  return schema?.properties ? UNKNOWN : ofSchema(schema?.additionalProperties);
}

export function contentOf(shape: Shape): Shape {
  return shape.options
    ? either(shape.options.filter(({ absent }) => !absent).map(contentOf))
    : (shape.content ?? UNKNOWN);
}

export function isOptional({ type }: Shape): boolean {
  return optionalContent(type) !== undefined;
}

/** Whether the schema lists all the fields that there can be. */
export function isClosed(schema: Schema): boolean {
  return celTypeOf(schema).kind === "object";
}

const NOUNS = new Map(
  Object.entries({
    string: "a string",
    int: "a number",
    uint: "a number",
    double: "a number",
    bool: "a boolean",
    list: "a list",
    map: "an object",
    object: "an object",
  }),
);

/** The sort of JSON value that a type gives, if that is sure. */
export function nounOf({ kind }: Type): string | undefined {
  return NOUNS.get(kind);
}
