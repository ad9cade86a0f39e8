import type { Operation, ResourceRule } from "../../api/index.js";
import { UNKNOWN_KIND_SCHEMA, type Catalog, type KindInfo, type Schema } from "../../schema/index.js";
import { ruleCovers, type Matcher } from "../match.js";

/** A kind that a template may be given. One target stands for all the resources that carry it. */
export interface Target {
  /** Absent for the kinds that the catalog does not know. */
  readonly kind: string | undefined;
  readonly schema: Schema;
  readonly routes: Route[];
  /** Only a wildcard group lets it in, so it keeps a finding from being an error but does not excuse it. */
  readonly unlikely?: boolean;
}

export interface Route {
  readonly parent: KindInfo;
  readonly info: KindInfo;
  readonly subResource: string;
  readonly operations: readonly Operation[];
}

/** Past this many, only what all kinds share is checked. */
const MAX_KINDS = 24;
const MAX_REMEMBERED = 2000;
const OPERATIONS: readonly Operation[] = ["CREATE", "UPDATE", "DELETE", "CONNECT"];
const ANY_KIND: Target = { kind: undefined, schema: UNKNOWN_KIND_SCHEMA, routes: [] };

const remembered = new WeakMap<Catalog, Map<string, readonly Target[]>>();

/** Templates with the same rules share the answer. */
export function targetsOf(matchers: readonly Matcher[], catalog: Catalog): readonly Target[] {
  const known = remembered.get(catalog) ?? new Map<string, readonly Target[]>();
  remembered.set(catalog, known);
  const key = JSON.stringify(matchers.map(({ rules, exclusions }) => [rules, exclusions]));
  if (known.size > MAX_REMEMBERED) known.clear();
  if (!known.has(key)) known.set(key, findTargets(matchers, catalog));
  return known.get(key)!;
}

function findTargets(matchers: readonly Matcher[], catalog: Catalog): Target[] {
  const routes = catalog.all().flatMap((parent) =>
    [["", parent] as const, ...parent.subresources].flatMap(([subResource, info]) => {
      const operations = OPERATIONS.filter((operation) =>
        matchers.every((each) => admits(each, parent, subResource, operation)),
      );
      return operations.length === 0 ? [] : { parent, info, subResource, operations };
    }),
  );
  const groups = new Map<string, Route[]>();
  for (const route of routes) {
    const key = `${route.info.group}/${route.info.version}/${route.info.kind}`;
    groups.set(key, [...(groups.get(key) ?? []), route]);
  }
  if (groups.size === 0 || groups.size > MAX_KINDS) return [ANY_KIND];
  const targets = [...groups.values()].map((own) => ({
    kind: own[0]!.info.kind,
    schema: own[0]!.info.schema,
    routes: own,
  }));
  const all = (test: (rule: ResourceRule) => boolean): boolean =>
    matchers.every(({ rules }) => rules.length === 0 || rules.some(test));
  const strange = (rule: ResourceRule): boolean => namesStrangers(rule, catalog);
  if (all(strange)) return [...targets, ANY_KIND];
  const open = all((rule) => rule.apiGroups.includes("*") || strange(rule));
  return open ? [...targets, { ...ANY_KIND, unlikely: true }] : targets;
}

function admits(
  { rules, exclusions }: Matcher,
  resource: KindInfo,
  subResource: string,
  operation: Operation,
): boolean {
  const covers = (rule: ResourceRule): boolean =>
    ruleCovers(rule, { resource, subResource, operation }) &&
    rule.scope !== (resource.namespaced ? "Cluster" : "Namespaced");
  if (rules.length > 0 && !rules.some(covers)) return false;
  return !exclusions.some((rule) => !rule.resourceNames?.length && covers(rule));
}

/** Whether the rule names a group, a version or a resource that the catalog lacks, or takes any resource. */
function namesStrangers({ apiGroups, apiVersions, resources }: ResourceRule, catalog: Catalog): boolean {
  const inGroups = catalog.all().filter(({ group }) => apiGroups.includes("*") || apiGroups.includes(group));
  const lacks = (names: readonly string[], field: "group" | "version" | "resource"): boolean =>
    names.some((name) => name !== "*" && !inGroups.some((info) => info[field] === name));
  const plurals = resources.map((entry) => entry.split("/")[0]!);
  return (
    plurals.includes("*") || lacks(apiGroups, "group") || lacks(apiVersions, "version") || lacks(plurals, "resource")
  );
}
