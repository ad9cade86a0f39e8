import type { AdmissionRequest, LabelSelector, ResourceRule } from "../../api/index.js";
import { printJson, type Json, type JsonObject } from "../../json/index.js";
import { outOfReach } from "../compile/template-index.js";
import type { TemplateUnit } from "../compile/units.js";
import { namespaceLabels, namespaceOf, ruleMatches, type Matcher } from "../match.js";
import { labelsOf } from "../objects.js";
import type { Review } from "../review/context.js";

const ANY: ResourceRule = { operations: ["*"], apiGroups: ["*"], apiVersions: ["*"], resources: ["*/*"] };

function resourceOf({ resource, subResource }: AdmissionRequest): string {
  return [resource.resource, subResource].filter(Boolean).join("/");
}

function targetOf(request: AdmissionRequest): string {
  const { group, version } = request.resource;
  return `${request.operation} of ${resourceOf(request)} in ${[group, version].filter(Boolean).join("/")}`;
}

/** The fields of a rule that do not fit, found by trying each alone. */
function misfits(rule: ResourceRule, request: AdmissionRequest): string {
  const actual = {
    operations: request.operation,
    apiGroups: request.resource.group,
    apiVersions: request.resource.version,
    resources: resourceOf(request),
    scope: namespaceOf(request) === undefined ? "Cluster" : "Namespaced",
    resourceNames: request.name ?? "",
  };
  return (Object.keys(actual) as (keyof typeof actual)[])
    .filter((field) => !ruleMatches({ ...ANY, [field]: rule[field] }, request))
    .map((field) => `${field} is ${JSON.stringify(rule[field])}, not ${JSON.stringify(actual[field])}`)
    .join(" and ");
}

function noRule({ rules }: Matcher, request: AdmissionRequest): string {
  return rules.map((rule, index) => `resourceRules[${index}]: ${misfits(rule, request)}`).join("\n");
}

/** Why a template is not even tried, if it is not. */
export function whyOutOfReach(unit: TemplateUnit, request: AdmissionRequest): string | undefined {
  const reason = outOfReach(unit, request);
  if (reason === "resourceRules") return noRule(unit.matchers[0]!, request);
  if (reason === "exempt") return `it is never given ${resourceOf(request)} of ${request.resource.group}`;
  const home = namespaceOf(request);
  return reason && `it sees only the namespace ${unit.namespace}, and this is ${home ? `in ${home}` : "cluster-wide"}`;
}

/** What a matcher decided by. `field` is the one that ruled the request out. */
export function whyMatched({ request, object, lookup }: Review, matcher: Matcher, field: string | undefined): string {
  const { rules, exclusions, objectTest, namespaceTest, source } = matcher;
  const covering = (name: string, list: readonly ResourceRule[]): string =>
    `${name}[${list.findIndex((rule) => ruleMatches(rule, request))}] covers ${targetOf(request)}`;
  const selects = field === undefined ? "selects" : "does not select";
  const selecting = (name: string, selector: LabelSelector | undefined, labels: string): string =>
    `${name} ${printJson(selector as Json)} ${selects} ${labels}`;
  const shown = (labels: JsonObject): string => `the labels ${printJson(labels)}`;
  const byObject = (): string => {
    const objects = [object, request.oldObject ?? null].filter((each) => each !== null);
    return selecting(
      "objectSelector",
      source.objectSelector,
      objects.map((each) => shown(labelsOf(each))).join(" or, before, "),
    );
  };
  const byNamespace = (): string => {
    const labels = namespaceLabels(request, object, lookup);
    const what = labels ? `${shown(labels)} of the namespace ${request.namespace}` : "whatever is cluster-wide";
    return selecting("namespaceSelector", source.namespaceSelector, what);
  };
  if (field === "resourceRules") return noRule(matcher, request);
  if (field === "excludeResourceRules") return covering(field, exclusions);
  if (field !== undefined) return field === "objectSelector" ? byObject() : byNamespace();
  const reasons = [
    rules.length > 0 && covering("resourceRules", rules),
    objectTest && byObject(),
    namespaceTest && byNamespace(),
  ];
  return reasons.filter(Boolean).join("\n");
}
