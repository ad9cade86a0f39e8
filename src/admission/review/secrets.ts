import type { Value } from "../../cel/index.js";
import { isObject } from "../../json/index.js";
import { handlesSecrets } from "./errors.js";
import type { Invocation } from "./invocation.js";

/** A shorter value turns up in any text by chance. */
const MIN_LENGTH = 4;

function textsIn(map: unknown): string[] {
  return isObject(map) ? Object.values(map).filter((value) => typeof value === "string") : [];
}

/** Each as it is stored and as it reads. */
function valuesOf(secret: Value | undefined): string[] {
  if (!isObject(secret) || secret.kind !== "Secret") return [];
  const stored = textsIn(secret.data);
  return [...stored, ...stored.map((value) => Buffer.from(value, "base64").toString()), ...textsIn(secret.stringData)];
}

/** Computed text as the API server's audit log may have it. */
export function forAuditLog({ review, template, params }: Invocation, text: string): string {
  if (!handlesSecrets(review, template.unit)) return text;
  const values = [review.object, review.request.oldObject, params].flatMap(valuesOf).map((value) => value.trim());
  const quotes = values.some((value) => value.length >= MIN_LENGTH && text.includes(value));
  return quotes ? "(withheld: it holds a value of a Secret)" : text;
}
