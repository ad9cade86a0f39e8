import { orderKeyOf, type OrderKey, type Phase, type TemplateUnit } from "../admission/index.js";
import type { LabelSelector } from "../api/index.js";
import { namesAndExclusions, webhookRules, type WebhookRule } from "./webhook-rules.js";

export type Requirement = NonNullable<LabelSelector["matchExpressions"]>[number];

/** What the templates of one webhook must have in common. */
export interface Traits {
  readonly failurePolicy: "Fail" | "Ignore";
  readonly matchPolicy: "Equivalent" | "Exact";
  readonly reinvocationPolicy?: "IfNeeded" | "Never";
  readonly namespaces: readonly Requirement[];
  readonly objects: readonly Requirement[];
  readonly condition?: string;
}

/** Templates that follow each other in the order, and that one webhook serves. */
export interface Run {
  readonly traits: Traits;
  readonly rules: readonly WebhookRule[];
  readonly from?: OrderKey;
  readonly to?: OrderKey;
}

interface Needs {
  readonly traits: Traits;
  readonly signature: string;
  readonly rules: readonly WebhookRule[];
}

/** Joining compares every two rules, and a tenant's rules multiply. */
const MAX_JOINED_RULES = 256;

const known = { mutate: new WeakMap<TemplateUnit, Needs>(), validate: new WeakMap<TemplateUnit, Needs>() };

function requirements({ matchLabels = {}, matchExpressions = [] }: LabelSelector = {}): Requirement[] {
  const labels = Object.entries(matchLabels).map(([key, value]): Requirement => ({
    key,
    operator: "In",
    values: [value],
  }));
  return [
    ...labels,
    ...matchExpressions.map(({ key, operator, values }) => ({ key, operator, ...(values?.length && { values }) })),
  ];
}

function needsOf(unit: TemplateUnit, phase: Phase): Needs {
  const cached = known[phase].get(unit);
  if (cached !== undefined) return cached;
  const {
    matchConstraints,
    matchResources = {},
    mode,
    failurePolicy,
    reinvocationPolicy = "IfNeeded",
    validationActions,
  } = unit.spec;
  const denies = mode !== "Audit" && (phase === "mutate" || (validationActions?.includes("Deny") ?? true));
  const objects = requirements(matchConstraints.objectSelector);
  const traits: Traits = {
    failurePolicy: denies && failurePolicy !== "Ignore" ? "Fail" : "Ignore",
    matchPolicy: matchConstraints.matchPolicy ?? "Equivalent",
    ...(phase === "mutate" && { reinvocationPolicy }),
    namespaces: [
      ...requirements(matchConstraints.namespaceSelector),
      ...requirements(matchResources.namespaceSelector),
    ],
    // One selector may hold for the old object and the other for the new, so the two cannot be joined.
    objects: objects.length > 0 ? objects : requirements(matchResources.objectSelector),
    condition: namesAndExclusions(unit.matchers),
  };
  const needs = {
    traits,
    signature: JSON.stringify(traits),
    rules: webhookRules(unit.matchers, unit.namespace !== undefined),
  };
  known[phase].set(unit, needs);
  return needs;
}

/** The API server converts a request to one version for a webhook, so its templates must not ask for different ones. */
function agreeOnVersions(a: WebhookRule, b: WebhookRule): boolean {
  const shared = a.apiGroups.some(
    (group) => group !== "" && (group === "*" || b.apiGroups.includes(group) || b.apiGroups.includes("*")),
  );
  return !shared || a.apiVersions.join() === b.apiVersions.join();
}

/** Cuts templates, in their order, into runs whose ranges leave no key out. */
export function cutIntoRuns(units: readonly TemplateUnit[], phase: Phase): Run[] {
  const runs: { needs: Needs; rules: Map<string, WebhookRule>; first: TemplateUnit }[] = [];
  for (const unit of units) {
    const needs = needsOf(unit, phase);
    if (needs.rules.length === 0) continue;
    const last = runs.at(-1);
    const joins =
      last?.needs.signature === needs.signature &&
      last.rules.size + needs.rules.length <= MAX_JOINED_RULES &&
      needs.rules.every((a) => [...last.rules.values()].every((b) => agreeOnVersions(a, b)));
    if (!joins) runs.push({ needs, rules: new Map(), first: unit });
    for (const rule of needs.rules) runs.at(-1)!.rules.set(JSON.stringify(rule), rule);
  }
  return runs.map(({ needs, rules, first }, index) => ({
    traits: needs.traits,
    rules: [...rules.values()],
    from: index === 0 ? undefined : orderKeyOf(first),
    to: runs[index + 1] && orderKeyOf(runs[index + 1]!.first),
  }));
}

/** One run in place of many. It is called for more requests, and refuses more of them when no replica answers. */
export function collapse(runs: readonly Run[]): Run {
  const all = runs.flatMap((run) => run.rules);
  const distinct = [...new Map(all.map((rule) => [JSON.stringify(rule), rule])).values()];
  const traits: Traits = {
    failurePolicy: runs.some((run) => run.traits.failurePolicy === "Fail") ? "Fail" : "Ignore",
    matchPolicy: "Equivalent",
    // Running a template twice that must run once is the worse mistake.
    ...(runs[0]?.traits.reinvocationPolicy && {
      reinvocationPolicy: runs.some((run) => run.traits.reinvocationPolicy === "Never") ? "Never" : "IfNeeded",
    }),
    namespaces: [],
    objects: [],
  };
  return { traits, rules: distinct };
}
