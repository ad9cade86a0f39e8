import type { Matcher } from "../admission/index.js";
import { API_GROUP, type ResourceRule } from "../api/index.js";

/** A rule as a webhook has it: without names, and with its scope spelt out. */
export type WebhookRule = Required<Omit<ResourceRule, "resourceNames">>;

/** A longer condition is left out: the configuration is one object, which every template must fit into. */
const MAX_CONDITION_LENGTH = 4000;

function common<T extends string>(a: readonly T[], b: readonly T[]): T[] {
  if (a.includes("*" as T)) return [...new Set(b)];
  return [...new Set(b.includes("*" as T) ? a : a.filter((each) => b.includes(each)))];
}

function splitResource(entry: string): [resource: string, subresource: string] {
  const slash = entry.indexOf("/");
  return slash < 0 ? [entry, ""] : [entry.slice(0, slash), entry.slice(slash + 1)];
}

function commonResources(a: string, b: string): string[] {
  const [[resource], [subresource]] = [0, 1].map((part) =>
    common([splitResource(a)[part]!], [splitResource(b)[part]!]),
  ) as [string[], string[]];
  return !resource || subresource === undefined ? [] : [subresource ? `${resource}/${subresource}` : resource];
}

function intersect(a: ResourceRule, b: ResourceRule): WebhookRule[] {
  const [scope] = common([a.scope ?? "*"], [b.scope ?? "*"]);
  const lists = {
    apiGroups: common(a.apiGroups, b.apiGroups),
    apiVersions: common(a.apiVersions, b.apiVersions),
    operations: common(a.operations, b.operations),
  };
  const resources = [...new Set(a.resources.flatMap((x) => b.resources.flatMap((y) => commonResources(x, y))))];
  const empty = scope === undefined || resources.length === 0 || Object.values(lists).some((list) => list.length === 0);
  return empty ? [] : [{ ...lists, resources, scope }];
}

/** What all of a template's matchers let through, in a form that the API server never refuses. */
export function webhookRules(matchers: readonly Matcher[], namespaced: boolean): WebhookRule[] {
  const everything: WebhookRule = {
    apiGroups: ["*"],
    apiVersions: ["*"],
    operations: ["*"],
    resources: ["*/*"],
    scope: namespaced ? "Namespaced" : "*",
  };
  const narrowed = matchers.reduce(
    (rules, matcher) =>
      matcher.rules.length === 0 ? rules : rules.flatMap((a) => matcher.rules.flatMap((b) => intersect(a, b))),
    [everything],
  );
  // It refuses a wildcard beside an entry that the wildcard covers.
  return narrowed.flatMap((rule) =>
    rule.resources.some((entry) => entry.includes("*"))
      ? rule.resources.map((entry) => ({ ...rule, resources: [entry] }))
      : rule,
  );
}

function among(field: string, values: readonly string[]): string[] {
  return values.includes("*") ? [] : [`${field} in ${JSON.stringify(values)}`];
}

function allOf(tests: readonly string[]): string {
  return tests.length === 0 ? "true" : `(${tests.join(" && ")})`;
}

function anyRule(rules: readonly ResourceRule[]): string {
  const subresource = "(has(request.subResource) ? request.subResource : '')";
  const tests = rules.map(({ apiGroups, apiVersions, operations, resources, resourceNames = [] }) => {
    const entries = resources
      .map(splitResource)
      .map(([name, sub]) => allOf([...among("request.resource.resource", [name]), ...among(subresource, [sub])]));
    const names =
      resourceNames.length === 0 ? [] : [`(has(request.name) ? request.name : '') in ${JSON.stringify(resourceNames)}`];
    return allOf([
      ...among("request.operation", operations),
      ...among("request.resource.group", apiGroups),
      ...among("request.resource.version", apiVersions),
      `(${entries.join(" || ")})`,
      ...names,
    ]);
  });
  return `(${tests.join(" || ")})`;
}

/** CEL for the names and exclusions, which a webhook's rules cannot say. It may let more through, but never less. */
export function namesAndExclusions(matchers: readonly Matcher[]): string | undefined {
  const tests = matchers.flatMap(({ rules, exclusions }) => {
    const unscoped = exclusions.filter(({ scope = "*" }) => scope === "*");
    const named = rules.some(({ resourceNames }) => resourceNames?.length);
    return [...(named ? [anyRule(rules)] : []), ...(unscoped.length > 0 ? [`!${anyRule(unscoped)}`] : [])];
  });
  const condition = tests.join(" && ");
  return condition !== "" && condition.length <= MAX_CONDITION_LENGTH && /^[ -~]+$/.test(condition)
    ? condition
    : undefined;
}

const REVIEW_GROUPS = ["authentication.k8s.io", "authorization.k8s.io"];

/** What the cluster needs to start us, and an operator to mend a template: no template ever sees these. */
export const NOT_ESSENTIAL =
  `!(request.resource.group in ${JSON.stringify(REVIEW_GROUPS)}) && !(request.resource.group == "${API_GROUP}" && ` +
  "(request.resource.resource.startsWith('cluster') || has(request.subResource)))";

/** A tenant's templates see none of our own kinds. */
export const NOT_ESSENTIAL_OR_OURS = `!(request.resource.group in ${JSON.stringify([...REVIEW_GROUPS, API_GROUP])})`;

export function touchesEssentials({ apiGroups }: WebhookRule): boolean {
  return apiGroups.some((group) => group === "*" || group === API_GROUP || REVIEW_GROUPS.includes(group));
}
