import type { Expectation } from "../../api/index.js";
import { jsonEquals, printYaml, type Json, type JsonObject } from "../../json/index.js";
import type { Schema } from "../../schema/index.js";
import { unifiedDiff } from "../text-diff.js";
import { contains, project } from "./part.js";

/** What came of a case's request. */
export interface Actual {
  readonly denied: string | undefined;
  readonly object: Json;
  readonly unchanged: boolean;
  readonly warnings: readonly string[];
  readonly generated: readonly JsonObject[];
  readonly schemaOf: (object: Json) => Schema | undefined;
}

/** The expectation that holds and is closest to the written one, which it equals if the case passes. */
export function corrected(written: Expectation, actual: Actual): Expectation {
  if (Object.keys(written).length === 0) return recorded(actual);
  const { denied, object, unchanged, schemaOf } = actual;
  const warnings = written.warnings && {
    warnings: actual.warnings.map((warning, index) => keptIfIn(written.warnings?.[index], warning)),
  };
  if (denied !== undefined) return { denied: keptIfIn(written.denied, denied), ...warnings };
  if (written.denied !== undefined) return { ...recorded(actual), ...warnings };
  return {
    ...(written.object && { object: object as JsonObject }),
    ...(written.contains && { contains: project(written.contains, object, schemaOf(object)) as JsonObject }),
    // Bare `unchanged: false` would say too little of a change that is new.
    ...(written.unchanged && !unchanged
      ? !written.contains && { object: object as JsonObject }
      : written.unchanged !== undefined && { unchanged }),
    ...warnings,
    ...(written.generated && { generated: correctedResources(written.generated, actual) }),
  };
}

function recorded({ denied, object, unchanged, warnings, generated }: Actual): Expectation {
  return {
    ...(denied !== undefined ? { denied } : unchanged ? { unchanged } : { object: object as JsonObject }),
    ...(warnings.length > 0 && { warnings }),
    ...(generated.length > 0 && { generated }),
  };
}

function keptIfIn(written: string | undefined, message: string): string {
  return written !== undefined && message.includes(written) ? written : message;
}

function correctedResources(parts: readonly JsonObject[], { generated, schemaOf }: Actual): JsonObject[] {
  const partOf = new Map<JsonObject, number>();
  // A vague part gives up its resource to one that fits no other.
  const pair = (index: number, tried: Set<JsonObject>): boolean =>
    generated.some((resource) => {
      if (tried.has(resource) || !contains(parts[index]!, resource, schemaOf(resource))) return false;
      tried.add(resource);
      if (partOf.has(resource) && !pair(partOf.get(resource)!, tried)) return false;
      partOf.set(resource, index);
      return true;
    });
  const paired = parts.map((_, index) => pair(index, new Set()));
  const rest = generated.filter((resource) => !partOf.has(resource));
  const kept = parts.flatMap((part, index) => {
    if (paired[index]) return [part];
    const at = rest.findIndex(({ kind }) => kind === (part.kind ?? kind));
    return at < 0 ? [] : rest.splice(at, 1).map((found) => project(part, found, schemaOf(found)) as JsonObject);
  });
  return [...kept, ...rest];
}

/** A diff of two values as YAML, in which the order of keys makes no difference. */
export function valueDiff(before: Json, after: Json, labels: { before: string; after: string }): string {
  return jsonEquals(before, after) ? "" : unifiedDiff(printYaml(before), printYaml(orderedLike(before, after)), labels);
}

function orderedLike(model: Json | undefined, value: Json): Json {
  if (typeof value !== "object" || value === null || typeof model !== "object" || model === null) return value;
  if (Array.isArray(value)) return value.map((item, index) => orderedLike((model as Json[])[index], item));
  const keys = new Set([...Object.keys(model).filter((key) => Object.hasOwn(value, key)), ...Object.keys(value)]);
  return Object.fromEntries([...keys].map((key) => [key, orderedLike((model as JsonObject)[key], value[key]!)]));
}
