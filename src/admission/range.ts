import type { TemplateUnit } from "./compile/units.js";
import type { JsonObject } from "../json/index.js";
import { compareText, metadataOf } from "./objects.js";

/** A template's place in the order. */
export interface OrderKey {
  readonly priority: number;
  readonly name: string;
}

/**
 * The namespaced or the cluster's templates from one key up to, but without, another. Ranges that leave no key out run
 * each template once, whichever templates a replica knows and whichever ranges the API server does.
 */
export interface TemplateRange {
  readonly scope: "namespaced" | "cluster";
  readonly from?: OrderKey;
  readonly to?: OrderKey;
  /** The API server may call it a second time. */
  readonly repeats?: boolean;
}

/** Each step of a webhook's path must be a DNS name, which cannot start with a minus. */
const PRIORITY_OFFSET = 1000;

const PATH = /^\/(namespaced|cluster)(?:\/from\/(\d{1,4})\/([^/]+))?(?:\/to\/(\d{1,4})\/([^/]+))?(\/repeats)?$/;

export function orderKeyOf({ spec, name }: TemplateUnit): OrderKey {
  return { priority: spec.priority ?? 0, name };
}

function isBefore({ spec, name }: TemplateUnit, key: OrderKey): boolean {
  return ((spec.priority ?? 0) - key.priority || compareText(name, key.name)) < 0;
}

/**
 * A new template that must run once is in a range that repeats only until it is registered, and waits for that. An
 * edited one may have been in force there, and must not lapse.
 */
function waitsForOwnRange({ spec, document }: TemplateUnit): boolean {
  return spec.reinvocationPolicy === "Never" && metadataOf(document.value as JsonObject).generation === 1;
}

export function inRange(unit: TemplateUnit, { scope, from, to, repeats }: TemplateRange): boolean {
  if (repeats && waitsForOwnRange(unit)) return false;
  if ((unit.namespace === undefined) !== (scope === "cluster")) return false;
  return (from === undefined || !isBefore(unit, from)) && (to === undefined || isBefore(unit, to));
}

/** What follows `/mutate` or `/validate`, such as `/cluster/from/1000/a/to/1005/b`. */
export function rangePath({ scope, from, to, repeats }: TemplateRange): string {
  const bound = (word: string, key?: OrderKey): string =>
    key ? `/${word}/${key.priority + PRIORITY_OFFSET}/${key.name}` : "";
  return `/${scope}${bound("from", from)}${bound("to", to)}${repeats ? "/repeats" : ""}`;
}

export function parseRangePath(path: string): TemplateRange | undefined {
  const [, scope, fromPriority, fromName, toPriority, toName, repeats] = PATH.exec(path) ?? [];
  const key = (priority?: string, name?: string): OrderKey | undefined =>
    name === undefined ? undefined : { priority: Number(priority) - PRIORITY_OFFSET, name };
  if (scope === undefined) return undefined;
  const [from, to] = [key(fromPriority, fromName), key(toPriority, toName)];
  return { scope: scope as TemplateRange["scope"], from, to, repeats: repeats !== undefined };
}
