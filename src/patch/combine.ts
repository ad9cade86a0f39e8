import { isObject, keysOf, setKey } from "../json/value.js";
import { fieldSchema, type Schema } from "../schema/index.js";
import { UNSET, type Overlay, type OverlayObject } from "../template/overlay.js";

export function isOverlayObject(value: Overlay | undefined): value is OverlayObject {
  return isObject(value);
}

function append<K, V>(groups: Map<K, V[]>, key: K, value: V): void {
  const group = groups.get(key);
  if (group === undefined) groups.set(key, [value]);
  else group.push(value);
}

/** The values at the end that pass the test. */
function trailing<T extends Overlay>(values: readonly Overlay[], test: (value: Overlay) => value is T): T[] {
  return values.slice(values.findLastIndex((value) => !test(value)) + 1) as T[];
}

function combine(values: readonly Overlay[], schema: Schema | undefined, union: boolean): Overlay {
  const last = values.at(-1)!;
  if (isOverlayObject(last)) return combineObjects(trailing(values, isOverlayObject), schema, union);
  const accumulates = union || schema?.listType === "map" || schema?.listType === "set";
  return Array.isArray(last) && accumulates ? trailing<Overlay[]>(values, Array.isArray).flat() : last;
}

/**
 * One overlay that says what several say about the same item; where they disagree the last wins. Merging them one by
 * one would take quadratic time, and would change a value and change it back.
 */
export function combineObjects(
  objects: readonly OverlayObject[],
  schema: Schema | undefined,
  union: boolean,
): OverlayObject {
  if (objects.length === 1) return objects[0]!;
  const rivals = schema?.alternatives?.fields ?? [];
  const fields = new Map<string, Overlay[]>();
  for (const object of objects) {
    if (rivals.some((key) => (object[key] ?? UNSET) !== UNSET)) {
      for (const key of rivals) if (!Object.hasOwn(object, key)) fields.delete(key);
    }
    for (const key of keysOf(object)) append(fields, key, object[key]!);
  }
  const result: OverlayObject = {};
  for (const [key, values] of fields) setKey(result, key, combine(values, fieldSchema(schema, key), union));
  return result;
}
