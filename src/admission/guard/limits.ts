import { readResource, type ResourceRule, type TemplateSpec } from "../../api/index.js";
import { printJson, type Json } from "../../json/index.js";
import { homeOf, specOf, type Change } from "./change.js";

const MAX_RESOURCES = 100;
const MAX_BYTES = 1024 * 1024;
/** Of one Template or Fragment, since compiling it holds the thread. */
const MAX_COMPILED_BYTES = 128 * 1024;
/** Each entry costs permission checks, and room in the webhook configurations that all namespaces share. */
const MAX_RULE_ENTRIES = 64;

function bytesOf(value: Json | undefined): number {
  const spec = specOf(value);
  return spec === undefined ? 0 : Buffer.byteLength(printJson(spec));
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}

function entriesOf({ apiGroups, apiVersions, resources }: ResourceRule): number {
  return apiGroups.length * apiVersions.length * resources.length;
}

function ruleEntries(value: Json | undefined): number {
  const { resource } = readResource({ value: value ?? null });
  return resource?.kind === "Template" ? entriesIn(resource.spec) : 0;
}

/** Such a Template was stored while nothing judged it. */
export function hasTooManyRules(spec: TemplateSpec): boolean {
  return entriesIn(spec) > MAX_RULE_ENTRIES;
}

function entriesIn({ matchConstraints, matchResources }: TemplateSpec): number {
  return sum(
    [matchConstraints, matchResources ?? {}].flatMap(({ resourceRules = [], excludeResourceRules = [] }) => [
      ...resourceRules.map((rule) => entriesOf(rule) * (rule.resourceNames?.length || 1)),
      ...excludeResourceRules.map(entriesOf),
    ]),
  );
}

/** Which limit of a namespace the change goes over. What is over one already may stay, and may shrink. */
export function exceededLimit({ kind, namespace, old, next, others }: Change): string | undefined {
  if (namespace === undefined || next === undefined) return undefined;
  const neighbours = others.map(({ value }) => value).filter((value) => homeOf(value) === namespace);
  if (old === undefined && neighbours.length >= MAX_RESOURCES) {
    return `a namespace holds at most ${MAX_RESOURCES} Templates, Fragments and ReferenceData in all`;
  }
  const own = bytesOf(next);
  if (kind !== "ReferenceData" && own > MAX_COMPILED_BYTES && own > bytesOf(old)) {
    return `its spec has ${own} bytes; the limit for a ${kind} is ${MAX_COMPILED_BYTES}, so move a part into a Fragment or ReferenceData`;
  }
  const bytes = own + sum(neighbours.map(bytesOf));
  if (bytes > MAX_BYTES && own > bytesOf(old)) {
    return `the specs in this namespace would have ${bytes} bytes in all; the limit is ${MAX_BYTES}`;
  }
  const entries = ruleEntries(next);
  if (entries <= MAX_RULE_ENTRIES || entries <= ruleEntries(old)) return undefined;
  return (
    `its rules multiply out to ${entries} entries (groups × versions × resources × names); ` +
    `the limit is ${MAX_RULE_ENTRIES}`
  );
}
