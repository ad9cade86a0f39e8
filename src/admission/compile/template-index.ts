import { API_GROUP, type AdmissionRequest } from "../../api/index.js";
import type { Diagnostic } from "../../json/index.js";
import type { Scope } from "../../template/index.js";
import { isExempt, namespaceOf, ruleCovers } from "../match.js";
import { compareText } from "../objects.js";
import type { TemplateUnit } from "./units.js";

/** A template with the fragments and data that it names. */
export interface LinkedTemplate {
  readonly id: string;
  readonly unit: TemplateUnit;
  readonly scope: Scope;
  /** Why it cannot run. Until that is mended, every request that it matches follows its failure policy. */
  readonly fault: Diagnostic | undefined;
}

export type Phase = "mutate" | "validate";

/** A request may name any resource, so the cache must have an end. */
const MAX_CACHED_TARGETS = 2000;

/** Namespaced templates first, then the cluster's; within each by priority upward, then by name. */
export function compareTemplates({ unit: a }: LinkedTemplate, { unit: b }: LinkedTemplate): number {
  const byScope = Number(a.namespace === undefined) - Number(b.namespace === undefined);
  return (
    byScope || (a.spec.priority ?? 0) - (b.spec.priority ?? 0) || compareText(a.name, b.name) || compareText(a.id, b.id)
  );
}

export function takesPart({ spec }: TemplateUnit, phase: Phase): boolean {
  return Boolean(
    phase === "mutate" ? spec.mutations?.length : spec.validations?.length || spec.auditAnnotations?.length,
  );
}

/** What keeps a template from a request, whatever its object holds. */
export function outOfReach(
  unit: TemplateUnit,
  request: AdmissionRequest,
): "namespace" | "exempt" | "resourceRules" | undefined {
  const isTenant = unit.namespace !== undefined;
  if (isTenant && unit.namespace !== namespaceOf(request)) return "namespace";
  // Through our own kinds a Template could borrow the rights of their next author, or prevent its own removal.
  if ((isTenant && request.resource.group === API_GROUP) || isExempt(request, unit.native)) return "exempt";
  return unit.matchers[0]!.rules.some((rule) => ruleCovers(rule, request)) ? undefined : "resourceRules";
}

/** Finds the templates that may match a request without looking at the others. */
export class TemplateIndex {
  private readonly byNamespace = new Map<string | undefined, LinkedTemplate[]>();
  private readonly cache = new Map<string, readonly LinkedTemplate[]>();

  /** The templates are in the order in which they run. */
  constructor(templates: readonly LinkedTemplate[]) {
    for (const template of templates) {
      const group = this.byNamespace.get(template.unit.namespace);
      if (group) group.push(template);
      else this.byNamespace.set(template.unit.namespace, [template]);
    }
  }

  candidates(request: AdmissionRequest, phase: Phase): readonly LinkedTemplate[] {
    const { resource, subResource = "", operation } = request;
    const namespace = namespaceOf(request);
    const tenant = this.byNamespace.has(namespace) ? namespace : undefined;
    const key = [phase, tenant, operation, resource.group, resource.version, resource.resource, subResource].join("/");
    let found = this.cache.get(key);
    if (found === undefined) {
      const groups = tenant === undefined ? [undefined] : [tenant, undefined];
      found = groups
        .flatMap((group) => this.byNamespace.get(group) ?? [])
        .filter(({ unit }) => takesPart(unit, phase) && outOfReach(unit, request) === undefined);
      if (this.cache.size >= MAX_CACHED_TARGETS) this.cache.clear();
      // Real names are far shorter.
      if (key.length < 512) this.cache.set(key, found);
    }
    return found;
  }
}
