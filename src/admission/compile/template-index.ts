import { API_GROUP, type AdmissionRequest } from "../../api/index.js";
import type { Diagnostic, JsonObject } from "../../json/index.js";
import type { Scope } from "../../template/index.js";
import type { Lookup } from "../lookup.js";
import { isExempt, namespaceOf, ruleCovers } from "../match.js";
import { compareText, labelsOf } from "../objects.js";
import { LabelIndex } from "./label-index.js";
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

/** The templates that have rules for one operation on one resource. */
interface Candidates {
  readonly all: readonly LinkedTemplate[];
  /** Those that ask for no label's value on the namespace. */
  readonly general: readonly LinkedTemplate[];
}

function applies({ unit }: LinkedTemplate, request: AdmissionRequest, phase: Phase): boolean {
  return takesPart(unit, phase) && outOfReach(unit, request) === undefined;
}

/** Nothing if they are not known at once: matching then deals with that, for the templates that it concerns. */
function namespaceLabels(request: AdmissionRequest, lookup: Lookup): JsonObject | undefined {
  const name = namespaceOf(request);
  try {
    return name === undefined ? undefined : labelsOf(lookup.namespace(name));
  } catch {
    return undefined;
  }
}

/** Finds the templates that may match a request without looking at the others. */
export class TemplateIndex {
  private readonly byNamespace = new Map<string | undefined, LinkedTemplate[]>();
  private readonly byNamespaceLabel = new LabelIndex<LinkedTemplate>();
  private readonly cache = new Map<string, Candidates>();

  /** The templates are in the order in which they run. */
  constructor(templates: readonly LinkedTemplate[]) {
    for (const template of templates) {
      const { namespace, matchers } = template.unit;
      const group = this.byNamespace.get(namespace);
      if (group) group.push(template);
      else this.byNamespace.set(namespace, [template]);
      const selectors = matchers.map(({ source }) => source.namespaceSelector);
      if (namespace === undefined) this.byNamespaceLabel.offer(template, selectors);
    }
  }

  /** In the order in which they run. Only with `lookup` are namespace selectors looked at. */
  candidates(request: AdmissionRequest, phase: Phase, lookup?: Lookup): readonly LinkedTemplate[] {
    const { all, general } = this.byTarget(request, phase);
    const labels = lookup && general.length < all.length ? namespaceLabels(request, lookup) : undefined;
    if (labels === undefined) return all;
    const selected = this.byNamespaceLabel.find(labels).filter((template) => applies(template, request, phase));
    return selected.length === 0 ? general : general.concat(selected).sort(compareTemplates);
  }

  private byTarget(request: AdmissionRequest, phase: Phase): Candidates {
    const { resource, subResource = "", operation } = request;
    const namespace = namespaceOf(request);
    const tenant = this.byNamespace.has(namespace) ? namespace : undefined;
    const key = [phase, tenant, operation, resource.group, resource.version, resource.resource, subResource].join("/");
    let found = this.cache.get(key);
    if (found === undefined) {
      const all = (tenant === undefined ? [undefined] : [tenant, undefined])
        .flatMap((group) => this.byNamespace.get(group) ?? [])
        .filter((template) => applies(template, request, phase));
      found = { all, general: all.filter((template) => !this.byNamespaceLabel.has(template)) };
      if (this.cache.size >= MAX_CACHED_TARGETS) this.cache.clear();
      // Real names are far shorter.
      if (key.length < 512) this.cache.set(key, found);
    }
    return found;
  }
}
