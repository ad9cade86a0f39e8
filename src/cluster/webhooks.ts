import {
  hasTooManyRules,
  rangePath,
  takesPart,
  type CompiledSet,
  type Phase,
  type TemplateRange,
  type TemplateUnit,
} from "../admission/index.js";
import { API_GROUP, KINDS } from "../api/index.js";
import type { JsonObject } from "../json/index.js";
import { collapse, cutIntoRuns, type Requirement, type Run } from "./runs.js";
import { NOT_ESSENTIAL, NOT_ESSENTIAL_OR_OURS, touchesEssentials, type WebhookRule } from "./webhook-rules.js";

/** How the API server reaches us. */
export interface Endpoint {
  readonly namespace: string;
  readonly servicePort: number;
  /** In place of the Service. */
  readonly url?: string;
  readonly caBundle: string;
  readonly timeoutSeconds: number;
  /** No template sees what is in these namespaces. */
  readonly exempt: readonly string[];
}

/** The name of our Service, Lease, ClusterRole and webhook configurations. */
export const NAME = "celgraft";
const GUARD_PATH = "/resources";

const NAME_LABEL = "kubernetes.io/metadata.name";

// A configuration is one object of at most 1.5 MiB, so no tenant and no number of selectors may fill it.
const MAX_TENANT_RUNS = 8;
const MAX_TENANT_BYTES = 16 * 1024;
const MAX_ALL_TENANTS_BYTES = 640 * 1024;
/** What a webhook takes beside its rules, selectors and CA, its entry in managedFields included. */
const WEBHOOK_BYTES = 1024;
const MAX_CLUSTER_RUNS = 300;

const inNamespaces = (values: readonly string[], operator: "In" | "NotIn" = "In"): Requirement => ({
  key: NAME_LABEL,
  operator,
  values: [...values],
});

function selector(requirements: readonly Requirement[]): object {
  return requirements.length === 0 ? {} : { matchExpressions: requirements };
}

/** With every default spelt out, so that it equals what the API server stores. */
function webhook(
  name: string,
  path: string,
  { traits, rules }: Run,
  endpoint: Endpoint,
  exemption?: string,
): JsonObject {
  const { namespace, servicePort, url, caBundle, timeoutSeconds } = endpoint;
  const { failurePolicy, matchPolicy, reinvocationPolicy, namespaces, objects, condition } = traits;
  const conditions = [
    ...(condition ? [{ name: "names-and-exclusions", expression: condition }] : []),
    ...(exemption && rules.some(touchesEssentials) ? [{ name: "not-essential", expression: exemption }] : []),
  ];
  const address = url
    ? { url: url.replace(/\/$/, "") + path }
    : { service: { namespace, name: NAME, path, port: servicePort } };
  const fields: object = {
    name: `${name}.${API_GROUP}`,
    clientConfig: { ...address, caBundle: Buffer.from(caBundle).toString("base64") },
    rules,
    failurePolicy,
    matchPolicy,
    namespaceSelector: selector(namespaces),
    objectSelector: selector(objects),
    sideEffects: "None",
    timeoutSeconds,
    admissionReviewVersions: ["v1"],
    ...(reinvocationPolicy && { reinvocationPolicy }),
    ...(conditions.length > 0 && { matchConditions: conditions }),
  };
  return fields as JsonObject;
}

function narrowed(run: Run, requirement: Requirement): Run {
  return { ...run, traits: { ...run.traits, namespaces: [requirement, ...run.traits.namespaces] } };
}

const EVERYTHING: WebhookRule = {
  apiGroups: ["*"],
  apiVersions: ["*"],
  operations: ["*"],
  resources: ["*/*"],
  scope: "Namespaced",
};

/** Failing closed on all of a namespace would let a tenant block what it has no rights to. */
function catchAll(runs: readonly Run[]): Run {
  return { traits: { ...collapse(runs).traits, failurePolicy: "Ignore" }, rules: [EVERYTHING] };
}

/** A catch-all that needs no look at the rules, which past their limit may multiply into millions. */
function blindCatchAll(phase: Phase): Run {
  const { traits, rules } = catchAll([]);
  return { traits: phase === "mutate" ? { ...traits, reinvocationPolicy: "Never" } : traits, rules };
}

function boundedTenantRuns(units: readonly TemplateUnit[], phase: Phase): Run[] {
  if (units.some(({ spec }) => hasTooManyRules(spec))) return [blindCatchAll(phase)];
  const runs = cutIntoRuns(units, phase);
  const fits = (some: readonly Run[]): boolean =>
    some.length <= MAX_TENANT_RUNS && JSON.stringify(some).length <= MAX_TENANT_BYTES;
  if (fits(runs)) return runs;
  const one = collapse(runs);
  return [fits([one]) ? one : catchAll(runs)];
}

/** No request is in two namespaces, so those whose nth runs are alike share a webhook. */
function tenantRuns(units: readonly TemplateUnit[], phase: Phase, { caBundle }: Endpoint): Run[] {
  const byNamespace = new Map<string, TemplateUnit[]>();
  for (const unit of units) byNamespace.set(unit.namespace!, [...(byNamespace.get(unit.namespace!) ?? []), unit]);
  const keyOf = (run: Run, index: number): string => `${index} ${JSON.stringify(run)}`;
  const bytesOf = (keys: readonly string[]): number =>
    keys.join("").length + keys.length * (WEBHOOK_BYTES + (caBundle.length * 4) / 3);
  const tenants = [...byNamespace].map(([namespace, own]) => {
    const runs = boundedTenantRuns(own, phase);
    const keys = runs.map(keyOf);
    return { namespace, runs, keys, bytes: bytesOf(keys) };
  });
  const shared = new Map<string, { run: Run; namespaces: string[] }>();
  let room = MAX_ALL_TENANTS_BYTES;
  // The most modest first, so that those who take the room are those who go without.
  for (const { namespace, runs, keys } of tenants.sort((a, b) => a.bytes - b.bytes)) {
    const needed = bytesOf(keys.filter((key) => !shared.has(key)));
    const fits = needed <= room;
    if (fits) room -= needed;
    for (const [index, run] of (fits ? runs : [catchAll(runs)]).entries()) {
      const key = keyOf(run, index);
      if (!shared.has(key)) shared.set(key, { run, namespaces: [] });
      shared.get(key)!.namespaces.push(namespace);
    }
  }
  return [...shared.keys()]
    .sort()
    .map((key) => narrowed(shared.get(key)!.run, inNamespaces(shared.get(key)!.namespaces.sort())));
}

function clusterRuns(units: readonly TemplateUnit[], phase: Phase): Run[] {
  const runs = cutIntoRuns(units, phase);
  const size = Math.ceil(runs.length / MAX_CLUSTER_RUNS);
  if (size <= 1) return runs;
  return Array.from({ length: Math.ceil(runs.length / size) }, (_, index) => {
    const group = runs.slice(index * size, (index + 1) * size);
    return { ...collapse(group), from: group[0]!.from, to: group.at(-1)!.to };
  });
}

/**
 * The webhooks for our own resources. Only a tenant's writes fail closed, as they need the permission checks; the
 * rest fails open, so that a template can always be mended or deleted.
 */
function guards(endpoint: Endpoint): JsonObject[] {
  const guard = (
    name: string,
    failurePolicy: "Fail" | "Ignore",
    namespaces: Requirement[],
    ...rules: WebhookRule[]
  ): JsonObject =>
    webhook(
      name,
      GUARD_PATH,
      { traits: { failurePolicy, matchPolicy: "Equivalent", namespaces, objects: [] }, rules },
      endpoint,
    );
  const rule = (namespaced: boolean, ...operations: WebhookRule["operations"]): WebhookRule => {
    const resources = KINDS.filter((kind) => kind.namespaced === namespaced).map(({ plural }) => plural);
    return { apiGroups: [API_GROUP], apiVersions: ["*"], operations, resources, scope: "*" };
  };
  return [
    guard("tenants", "Fail", [inNamespaces(endpoint.exempt, "NotIn")], rule(true, "CREATE", "UPDATE")),
    guard("exempt", "Ignore", [inNamespaces(endpoint.exempt)], rule(true, "CREATE", "UPDATE")),
    guard("resources", "Ignore", [], rule(false, "CREATE", "UPDATE", "DELETE"), rule(true, "DELETE")),
  ];
}

/** The webhooks of one configuration, in the order in which the API server is to call them. */
export function webhooksFor({ templates }: CompiledSet, phase: Phase, endpoint: Endpoint): JsonObject[] {
  const units = templates.map(({ unit }) => unit).filter((unit) => takesPart(unit, phase));
  const tenants = units.filter(({ namespace }) => namespace !== undefined && !endpoint.exempt.includes(namespace));
  const cluster = clusterRuns(
    units.filter(({ namespace }) => namespace === undefined),
    phase,
  );
  const register = (scope: TemplateRange["scope"], runs: readonly Run[]): JsonObject[] =>
    runs.map((run, index) =>
      webhook(
        // The API server picks what to call again by name, from a configuration that may have changed meanwhile.
        `${scope}-${index}${run.traits.reinvocationPolicy === "Never" ? "-once" : ""}`,
        `/${phase}${rangePath({ ...run, scope, repeats: run.traits.reinvocationPolicy === "IfNeeded" })}`,
        run,
        endpoint,
        scope === "cluster" ? NOT_ESSENTIAL : NOT_ESSENTIAL_OR_OURS,
      ),
    );
  return [
    ...register("namespaced", tenantRuns(tenants, phase, endpoint)),
    ...register(
      "cluster",
      cluster.map((run) => narrowed(run, inNamespaces(endpoint.exempt, "NotIn"))),
    ),
    ...(phase === "validate" ? guards(endpoint) : []),
  ];
}
