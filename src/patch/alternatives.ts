import { deleteKey, getKey, type JsonObject } from "../json/value.js";
import type { Alternatives } from "../schema/index.js";
import type { OverlayObject } from "../template/overlay.js";

function has(object: JsonObject, key: string): boolean {
  return (getKey(object, key) ?? null) !== null;
}

/** Whether setting `key` would take the place of another field of `target`. */
export function displaces(
  alternatives: Alternatives | undefined,
  target: JsonObject,
  overlay: OverlayObject,
  key: string,
): boolean {
  const fields = alternatives?.fields ?? [];
  return fields.includes(key) && fields.some((field) => has(target, field) && !Object.hasOwn(overlay, field));
}

/**
 * Deletes from `merged` what would make it invalid. The API server refuses an env entry with both `value` and
 * `valueFrom`, or a volume with two sources, so the newcomer wins, or with `keep` the one that was there.
 */
export function dropDisplaced(
  { fields, discriminator }: Alternatives,
  { target, overlay, merged }: { target: JsonObject; overlay: OverlayObject; merged: JsonObject },
  keep: boolean,
): void {
  const present = fields.filter((field) => has(merged, field));
  const added = present.filter((field) => !has(target, field));
  const old = present.filter((field) => has(target, field));
  const switched =
    discriminator !== undefined &&
    has(target, discriminator) &&
    typeof overlay[discriminator] === "string" &&
    overlay[discriminator] !== target[discriminator];
  if (!switched && (added.length === 0 || old.length === 0)) return;
  for (const field of keep ? added : old.filter((key) => !Object.hasOwn(overlay, key))) deleteKey(merged, field);
}
