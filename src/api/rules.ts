import { keysOf, type Diagnostic, type Path } from "../json/index.js";
import type { CelgraftResource, ReferenceDataResource, TemplateResource } from "./kinds.js";
import type { LabelSelector, MatchResources, ResourceRule } from "./match.js";
import { IDENTIFIER, LABEL_VALUE, NAMESPACE_NAME, QUALIFIED_NAME, RESOURCE_NAME, type NameForm } from "./names.js";
import { mutationOptions, type Mutation, type TemplateSpec } from "./specs.js";

type Findings = Iterable<Diagnostic>;

/** The rules that a schema cannot say, for a resource that satisfies its schema. */
export function* checkRules(resource: CelgraftResource): Findings {
  const { name, namespace } = resource.metadata;
  yield* checkName(name, RESOURCE_NAME, ["metadata", "name"]);
  if (namespace) yield* checkName(namespace, NAMESPACE_NAME, ["metadata", "namespace"]);
  if (resource.kind === "Template" || resource.kind === "ClusterTemplate") yield* checkTemplate(resource);
  if (resource.kind === "ReferenceData" || resource.kind === "ClusterReferenceData") yield* checkData(resource);
}

function error(path: Path, message: string): Diagnostic {
  return { severity: "error", path, message };
}

function* checkName(name: string, form: NameForm, path: Path): Findings {
  if (!form.test(name)) yield error(path, `'${name}' must be ${form.description}`);
}

function* checkExactlyOne(given: Readonly<Record<string, unknown>>, path: Path): Findings {
  const names = Object.keys(given);
  const [first, second] = names.filter((name) => given[name] !== undefined);
  const rule = `give exactly one of ${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
  if (first === undefined) yield error(path, rule);
  else if (second !== undefined) yield { ...error([...path, second], `${rule}; ${first} is given too`), key: true };
}

function* checkOwnNamespace({ metadata }: CelgraftResource, namespace: string | undefined, path: Path): Findings {
  if (metadata.namespace && namespace && namespace !== metadata.namespace) {
    yield error(path, `a namespaced resource reads only from its own namespace, '${metadata.namespace}'`);
  }
}

function* checkData(resource: ReferenceDataResource): Findings {
  const { data, configMapRef } = resource.spec;
  yield* checkExactlyOne({ data, configMapRef }, ["spec"]);
  yield* checkOwnNamespace(resource, configMapRef?.namespace, ["spec", "configMapRef", "namespace"]);
  if (resource.kind === "ClusterReferenceData" && configMapRef && configMapRef.namespace === undefined) {
    yield error(["spec", "configMapRef"], "ClusterReferenceData must give the ConfigMap's namespace");
  }
}

function* checkTemplate(resource: TemplateResource): Findings {
  const { spec } = resource;
  yield* checkMatch(spec.matchConstraints, ["spec", "matchConstraints"]);
  yield* checkMatch(spec.matchResources ?? {}, ["spec", "matchResources"]);
  yield* checkNames(spec.matchConditions, "matchConditions", "name", QUALIFIED_NAME);
  yield* checkNames(spec.variables, "variables", "name", IDENTIFIER);
  yield* checkNames(spec.auditAnnotations, "auditAnnotations", "key", LABEL_VALUE);
  yield* checkNames(spec.generate, "generate", "name", LABEL_VALUE);
  yield* checkTriggers(spec);
  yield* checkParams(resource);
  yield* checkValidations(spec);
  for (const [index, mutation] of (spec.mutations ?? []).entries()) {
    yield* checkMutation(mutation, ["spec", "mutations", index]);
  }
  if (![spec.mutations, spec.validations, spec.auditAnnotations, spec.generate].some((list) => list?.length)) {
    const message = "the template does nothing: it has no mutations, validations, auditAnnotations or generate";
    yield { severity: "warning", path: ["spec"], key: true, message };
  }
}

function* checkTriggers({ generate = [], matchConstraints }: TemplateSpec): Findings {
  if (generate.length === 0) return;
  for (const [index, { resources }] of matchConstraints.resourceRules.entries()) {
    if (!resources.some((resource) => resource === "*" || resource === "*/*")) continue;
    const path = ["spec", "matchConstraints", "resourceRules", index, "resources"];
    yield error(path, "a template with generate must name its resources, since each kind is watched");
  }
}

function* checkNames<K extends string>(
  items: readonly Readonly<Record<K, string>>[] | undefined,
  field: string,
  key: K,
  form: NameForm,
): Findings {
  const seen = new Set<string>();
  for (const [index, { [key]: name }] of (items ?? []).entries()) {
    const path = ["spec", field, index, key];
    yield* checkName(name, form, path);
    if (seen.has(name)) yield error(path, `the ${key} '${name}' is used twice`);
    seen.add(name);
  }
}

function* checkMutation(mutation: Mutation, path: Path): Findings {
  const { template, jsonPatch, applyConfiguration, patchType } = mutation;
  yield* checkExactlyOne({ template, jsonPatch, applyConfiguration }, path);
  const named = patchType === "JSONPatch" ? "jsonPatch" : "applyConfiguration";
  if (patchType && !mutation[named]) yield error([...path, "patchType"], `${patchType} needs the field ${named}`);
  if (template !== undefined) return;
  for (const name of Object.keys(mutationOptions) as (keyof typeof mutationOptions)[]) {
    // The API server writes the defaults into every mutation.
    if (mutation[name] === undefined || mutation[name] === mutationOptions[name].default) continue;
    yield { ...error([...path, name], `${name} applies only beside template`), key: true };
  }
}

function* checkParams(resource: TemplateResource): Findings {
  const { paramKind, paramRef, paramSchema } = resource.spec;
  for (const [name, value] of Object.entries({ paramRef, paramSchema })) {
    if (value && !paramKind) yield { ...error(["spec", name], `${name} needs paramKind`), key: true };
  }
  if (paramRef === undefined) return;
  yield* checkExactlyOne({ name: paramRef.name || undefined, selector: paramRef.selector }, ["spec", "paramRef"]);
  yield* checkSelector(paramRef.selector, ["spec", "paramRef", "selector"]);
  yield* checkOwnNamespace(resource, paramRef.namespace, ["spec", "paramRef", "namespace"]);
}

function* checkValidations({ validations = [], validationActions: actions = [] }: TemplateSpec): Findings {
  const path = ["spec", "validationActions"];
  if (actions.includes("Deny") && actions.includes("Warn")) yield error(path, "Deny and Warn exclude each other");
  if (new Set(actions).size < actions.length) yield error(path, "an action is given twice");
  for (const [index, { message }] of validations.entries()) {
    if (!message?.trim().includes("\n")) continue;
    yield error(["spec", "validations", index, "message"], "a message must be on one line");
  }
}

function* checkMatch(match: MatchResources, path: Path): Findings {
  yield* checkSelector(match.namespaceSelector, [...path, "namespaceSelector"]);
  yield* checkSelector(match.objectSelector, [...path, "objectSelector"]);
  for (const field of ["resourceRules", "excludeResourceRules"] as const) {
    for (const [index, rule] of (match[field] ?? []).entries()) yield* checkRule(rule, [...path, field, index]);
  }
}

function* checkRule(rule: ResourceRule, path: Path): Findings {
  for (const field of ["apiGroups", "apiVersions", "operations"] as const) {
    if (rule[field].length > 1 && rule[field].includes("*")) yield error([...path, field], "'*' must stand alone");
  }
  for (const [index, resource] of rule.resources.entries()) {
    if (!/[A-Z]/.test(resource)) continue;
    const message = `'${resource}' matches nothing: a resource is named in the plural and in lower case, such as 'pods'`;
    yield { severity: "warning", path: [...path, "resources", index], message };
  }
}

function* checkSelector(selector: LabelSelector | undefined, path: Path): Findings {
  const { matchLabels = {}, matchExpressions = [] } = selector ?? {};
  for (const key of keysOf(matchLabels)) {
    yield* checkName(key, QUALIFIED_NAME, [...path, "matchLabels", key]);
    yield* checkName(matchLabels[key]!, LABEL_VALUE, [...path, "matchLabels", key]);
  }
  for (const [index, { key, operator, values = [] }] of matchExpressions.entries()) {
    const at = [...path, "matchExpressions", index];
    yield* checkName(key, QUALIFIED_NAME, [...at, "key"]);
    for (const [position, value] of values.entries()) yield* checkName(value, LABEL_VALUE, [...at, "values", position]);
    const compares = operator === "In" || operator === "NotIn";
    if (compares && values.length === 0) yield error([...at, "values"], `${operator} needs at least one value`);
    if (!compares && values.length > 0) yield error([...at, "values"], `${operator} takes no values`);
  }
}
