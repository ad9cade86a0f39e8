import { parseQuantity } from "../cel/library/kubernetes/amount.js";
import { UNMETERED } from "../cel/values/value.js";
import type { Json } from "../json/value.js";

/** A quantity in billionths, rounded away from zero as the API server does; nothing if it is not a quantity. */
export function quantityInNanos(value: Json): bigint | undefined {
  if (typeof value === "object" || typeof value === "boolean") return undefined;
  return parseQuantity(String(value).trim(), UNMETERED)?.toNanos();
}

/** A quantity as the API server writes it, such as `500m` for `0.5`. */
export function canonicalQuantity(value: Json): string | undefined {
  if (typeof value === "object" || typeof value === "boolean") return undefined;
  return parseQuantity(String(value).trim(), UNMETERED)?.toJson();
}

/** The usual forms need no arithmetic. */
const USUAL = /^\d{1,12}(?:[KMGT]i|[mkMGT])?$/;

export function isQuantity(value: Json): boolean {
  return (typeof value === "string" && USUAL.test(value)) || quantityInNanos(value) !== undefined;
}
