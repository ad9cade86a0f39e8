import { getKey, isObject, jsonEquals, keysOf, setKey, type Json, type JsonObject } from "../../json/index.js";
import { fieldSchema, itemKey, type Schema } from "../../schema/index.js";

export const ABSENT = "$absent";

/**
 * What `actual` holds in the places that `part` names, written as `part` would say it. So it equals `part` exactly when
 * `actual` contains that, and otherwise it is both the other side of the diff and what `--update` records.
 */
export function project(part: Json, actual: Json, schema: Schema | undefined): Json {
  if (actual === null) return saysOnlyAbsent(part) ? part : null;
  if (isObject(part) && isObject(actual)) {
    const found: JsonObject = {};
    for (const key of keysOf(part)) {
      setKey(found, key, project(part[key]!, getKey(actual, key) ?? null, fieldSchema(schema, key)));
    }
    return found;
  }
  if (!Array.isArray(part) || !Array.isArray(actual) || part.length === 0) return actual;
  const keys = schema?.listKeys ?? [];
  if (part.every((item) => isAbsentItem(item) || (isObject(item) && keys.some((key) => key in item)))) {
    return part.map((item) => projectItem(item as JsonObject, actual.filter(isObject), keys, schema?.items));
  }
  return actual.map((item, index) => (index < part.length ? project(part[index]!, item, schema?.items) : item));
}

export function contains(part: Json, actual: Json, schema: Schema | undefined): boolean {
  return jsonEquals(part, project(part, actual, schema));
}

function projectItem(item: JsonObject, items: JsonObject[], keys: readonly string[], schema: Schema | undefined): Json {
  if (isAbsentItem(item)) {
    const { [ABSENT]: _absent, ...fields } = item;
    return items.some((each) => contains(fields, each, schema)) ? fields : item;
  }
  const found = items.find((each) => itemKey(each, keys, schema) === itemKey(item, keys, schema));
  if (found !== undefined) return project(item, found, schema);
  return { ...Object.fromEntries(Object.entries(item).filter(([key]) => keys.includes(key))), [ABSENT]: true };
}

function isAbsentItem(item: Json): boolean {
  return isObject(item) && item[ABSENT] === true;
}

/** Such a part holds where its parent is missing too. */
function saysOnlyAbsent(part: Json): boolean {
  if (Array.isArray(part)) return part.every(isAbsentItem);
  if (!isObject(part)) return part === null;
  return keysOf(part).length > 0 && Object.values(part).every(saysOnlyAbsent);
}
