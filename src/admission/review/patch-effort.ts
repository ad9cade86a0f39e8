import { getKey, isObject, type Json } from "../../json/index.js";

/** Copying a key, or telling an item from the others, takes about as long as this many units of an expression. */
const PER_VALUE = 6;
/** Past this many keys, an object no longer fits the processor's caches. */
const MANY_KEYS = 1000;
const PER_KEY_OF_MANY = 25;
const CHARACTERS_PER_UNIT = 32;

/** The effort of going through all of a value. */
export function weightOf(value: unknown): number {
  if (typeof value === "string") return PER_VALUE + Math.floor(value.length / CHARACTERS_PER_UNIT);
  if (typeof value !== "object" || value === null) return PER_VALUE;
  let weight = PER_VALUE;
  for (const item of Object.values(value)) weight += weightOf(item);
  return weight;
}

/** The effort of laying a change over an object: each map that it enters is copied, and each list is read whole. */
export function patchEffort(target: Json | undefined, change: unknown): number {
  if (target === change) return 0;
  if (!isObject(target) || !isObject(change as Json)) return weightOf(target) + weightOf(change);
  const { length } = Object.keys(target);
  let effort = length * (length > MANY_KEYS ? PER_KEY_OF_MANY : PER_VALUE);
  for (const [key, item] of Object.entries(change as object))
    effort += PER_VALUE + patchEffort(getKey(target, key), item);
  return effort;
}
