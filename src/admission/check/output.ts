import { formatPath } from "../../json/index.js";
import { celTypeOf, fieldSchema, isEmpty, type Schema } from "../../schema/index.js";
import { plainTextAdvice } from "../../template/index.js";
import { enumProblem, unknownField } from "./fields.js";
import type { Run } from "./run.js";
import { behind, Guard, isClosed, itemOf, nounOf, valueOf, type Entry, type Shape, type Spot } from "./shape.js";

/** A place in the object that is written. Lists' indexes are left out of its path. */
export interface Slot {
  readonly schema: Schema | undefined;
  readonly path: readonly string[];
  readonly at: Spot;
}

export interface Output {
  readonly run: Run;
  /** The value is merged, so the items of a keyed list need their keys, and `Object` types the names of their places. */
  readonly merged: boolean;
  /** Told of each place that is written. `leaf` means that nothing is known of what lies below. */
  readonly onWrite?: (slot: Slot, shape: Shape, leaf: boolean) => void;
}

/** Checks a value against the schema of the place that it is written to. */
export function fit(shape: Shape, outer: Slot, output: Output): void {
  const { run } = output;
  const slot = { ...outer, at: behind(shape.at ?? outer.at, outer.at.guard) };
  const { schema, path, at } = slot;
  if (schema === undefined || !run.spend()) return;
  const parts = shape.options ?? (shape.content && [shape.content]);
  if (parts) return parts.forEach((part) => fit(part, slot, output));
  const problem = valueProblem(shape, schema, slot) ?? (output.merged ? structProblem(shape, path) : undefined);
  run.note(at, problem);
  if (problem) return;
  output.onWrite?.(slot, shape, !shape.entries && !shape.items);
  for (const entry of shape.entries ?? []) fitEntry(entry, slot, output);
  if (shape.type.kind === "map" && shape.schema && !schema.properties) {
    fit(valueOf(shape), { ...slot, schema: schema.additionalProperties }, output);
  }
  if (shape.type.kind !== "list") return;
  for (const item of shape.items ?? [itemOf(shape)]) {
    fit(item, { ...slot, schema: schema.items }, output);
    if (output.merged) for (const each of item.options ?? [item]) checkKeys(each, slot, run);
  }
}

/** A key whose value is left out behind a test is not written either. */
function guardOf({ guard, entries, items }: Shape): number {
  if (guard !== undefined) return guard;
  const parts = entries?.map(({ value }) => value) ?? items ?? [];
  return parts.reduce<number>((most, part) => Math.max(most, guardOf(part)), Guard.None);
}

function fitEntry({ key, value, at: own }: Entry, { schema, path, at: outer }: Slot, output: Output): void {
  const at = behind(own, outer.guard);
  if (key === "$unset" || (key === undefined && schema!.properties)) return;
  const field = key === undefined ? schema!.additionalProperties : fieldSchema(schema, key);
  const unknown = key !== undefined && field === undefined && isClosed(schema!);
  output.run.note(at, unknown ? (): string => unknownField(key, schema!) : undefined, {
    guard: unknown ? guardOf(value) : Guard.None,
  });
  fit(value, { schema: field, path: [...path, key ?? "*"], at }, output);
}

function valueProblem({ type, constant }: Shape, schema: Schema, { path, at }: Slot): (() => string) | undefined {
  const given = nounOf(type);
  if (given === undefined) return undefined;
  const wanted =
    schema.intOrString || schema.quantity
      ? ["a string", "a number"]
      : [schema.type === "object" ? "an object" : (nounOf(celTypeOf(schema)) ?? given)];
  const place = (): string => formatPath(path) || "the top";
  if (!wanted.includes(given)) {
    const remedy = (): string => (wanted[0] === "a string" && slipAdvice(at)) || advice(wanted[0]!, given);
    return () => `expected ${wanted.join(" or ")} for ${place()} but found ${given}${remedy()}`;
  }
  if (schema.type === "integer" && typeof constant === "number" && !Number.isInteger(constant)) {
    return () => `expected a whole number for ${place()} but found ${constant}`;
  }
  return enumProblem(constant, schema);
}

/** Plain text may happen to be valid CEL, as `"1.5"`, `2024-12-31` and a volume named `data` are. */
function slipAdvice({ site }: Spot): string {
  const wholeString = site.text !== "" && site.start === undefined && site.path.includes("template");
  return wholeString ? plainTextAdvice(site) : "";
}

function advice(wanted: string, given: string): string {
  if (wanted === "a list") return "; put it in […]";
  if (given === "a list" || given === "an object" || wanted === "an object") return "";
  if (wanted === "a string") return "; convert it with string(…)";
  return given === "a string"
    ? `; drop the quotes, or convert it with ${wanted === "a number" ? "int" : "bool"}(…)`
    : "";
}

function structProblem({ struct }: Shape, path: readonly string[]): (() => string) | undefined {
  const expected = ["Object", ...path].join(".");
  if (struct === undefined || struct === expected || !path.every((key) => /^\w+$/.test(key))) return undefined;
  return () => `the type '${struct}' must be named for its place; did you mean '${expected}'?`;
}

function checkKeys({ entries, at }: Shape, { schema, path }: Slot, run: Run): void {
  const { listKeys = [], items } = schema!;
  // A misspelt key is reported as an unknown field.
  if (!entries || !at || !items || entries.some(({ key }) => key !== "$unset" && !fieldSchema(items, key ?? "")))
    return;
  const absent = listKeys.filter((name) => !entries.some(({ key }) => key === name) && !hasDefault(items, name));
  const missing = absent.length === listKeys.length ? absent[0] : absent.find((name) => items.required?.includes(name));
  if (missing) run.note(at, () => `an item of ${formatPath(path)} needs its key; add '${missing}'`);
}

/** In a built-in type an empty default only says how Go starts the field. */
function hasDefault(item: Schema, name: string): boolean {
  const fallback = fieldSchema(item, name)?.default;
  return fallback !== undefined && (item.name === undefined || !isEmpty(fallback));
}
