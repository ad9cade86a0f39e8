import { copyObject, deleteKey, getKey, type JsonObject, type Path } from "../json/value.js";
import { fieldSchema, isEmpty, itemKey, type Schema } from "../schema/index.js";
import { UNSET, type Overlay, type OverlayObject } from "../template/overlay.js";
import { isOverlayObject } from "./combine.js";
import { PatchError } from "./error.js";

/** Everything that an overlay's list says about one key. */
interface ItemEdit {
  readonly key: string;
  /** Where it first speaks of that key. */
  readonly index: number;
  /** Empty if its last word is `$unset`. */
  readonly overlays: OverlayObject[];
}

/** Why the item cannot be told from others. */
function keyProblem(item: OverlayObject, keys: readonly string[], schema: Schema | undefined): string | undefined {
  let known = false;
  for (const key of keys) {
    const value = getKey(item, key) ?? null;
    if (value === UNSET) return `'${key}' is a key of this list and cannot be unset; delete an item with $unset: true`;
    if (value !== null && typeof value === "object") return `the key '${key}' must be a string, number or boolean`;
    const fallback = fieldSchema(schema, key)?.default;
    // In a built-in type an empty default only says how Go starts the field.
    const defaulted = fallback !== undefined && (schema?.name === undefined || !isEmpty(fallback));
    if (value !== null || defaulted) known = true;
    else if (schema?.required?.includes(key)) return `this item needs '${key}', by which its list is merged`;
  }
  return known ? undefined : `this item needs '${keys.join("' or '")}', by which its list is merged`;
}

/** Groups the items of an overlay's keyed list by key, in their order. */
export function editsByKey(
  overlay: readonly Overlay[],
  keys: readonly string[],
  schema: Schema | undefined,
  path: Path,
): Map<string, ItemEdit> {
  const edits = new Map<string, ItemEdit>();
  for (let index = 0; index < overlay.length; index++) {
    let item = overlay[index]!;
    if (item === UNSET) continue;
    if (!isOverlayObject(item)) throw new PatchError("an item of this list must be an object", [...path, index]);
    const problem = keyProblem(item, keys, schema);
    if (problem !== undefined) throw new PatchError(problem, [...path, index]);
    const { $unset } = item;
    if ($unset !== undefined && typeof $unset !== "boolean") {
      throw new PatchError("$unset must be true or false", [...path, index, "$unset"]);
    }
    if ($unset === false) deleteKey((item = copyObject(item)), "$unset");
    const key = itemKey(item as JsonObject, keys, schema);
    const edit = edits.get(key);
    if (edit === undefined || $unset === true) edits.set(key, { key, index, overlays: $unset === true ? [] : [item] });
    else edit.overlays.push(item);
  }
  return edits;
}
