import type { TemplateUnit } from "./compile/units.js";
import { compareText } from "./objects.js";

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
}

/** Each step of a webhook's path must be a DNS name, which cannot start with a minus. */
const PRIORITY_OFFSET = 1000;

const PATH = /^\/(namespaced|cluster)(?:\/from\/(\d{1,4})\/([^/]+))?(?:\/to\/(\d{1,4})\/([^/]+))?$/;

export function orderKeyOf({ spec, name }: TemplateUnit): OrderKey {
  return { priority: spec.priority ?? 0, name };
}

function isBefore({ spec, name }: TemplateUnit, key: OrderKey): boolean {
  return ((spec.priority ?? 0) - key.priority || compareText(name, key.name)) < 0;
}

export function inRange(unit: TemplateUnit, { scope, from, to }: TemplateRange): boolean {
  if ((unit.namespace === undefined) !== (scope === "cluster")) return false;
  return (from === undefined || !isBefore(unit, from)) && (to === undefined || isBefore(unit, to));
}

/** What follows `/mutate` or `/validate`, such as `/cluster/from/1000/a/to/1005/b`. */
export function rangePath({ scope, from, to }: TemplateRange): string {
  const bound = (word: string, key?: OrderKey): string =>
    key ? `/${word}/${key.priority + PRIORITY_OFFSET}/${key.name}` : "";
  return `/${scope}${bound("from", from)}${bound("to", to)}`;
}

export function parseRangePath(path: string): TemplateRange | undefined {
  const [, scope, fromPriority, fromName, toPriority, toName] = PATH.exec(path) ?? [];
  const key = (priority?: string, name?: string): OrderKey | undefined =>
    name === undefined ? undefined : { priority: Number(priority) - PRIORITY_OFFSET, name };
  if (scope === undefined) return undefined;
  return { scope: scope as TemplateRange["scope"], from: key(fromPriority, fromName), to: key(toPriority, toName) };
}
