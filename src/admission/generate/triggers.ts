import type { AdmissionRequest, ResourceRule } from "../../api/index.js";
import type { JsonObject } from "../../json/index.js";
import type { Catalog, KindInfo } from "../../schema/index.js";
import type { TemplateUnit } from "../compile/units.js";
import { isExempt, ruleCovers, type Target } from "../match.js";
import { metadataOf, textOf } from "../objects.js";

/** What a rule must be for, to match an object that is stored. */
const WRITES = ["CREATE", "UPDATE"] as const;

/** As Kubernetes ranks versions: stable before beta before alpha, and then the higher number. */
function rank(version: string): number {
  const [, major = "0", stage, minor = "0"] = /^v(\d+)(?:(alpha|beta)(\d+))?$/.exec(version) ?? [];
  return (
    (major === "0" ? 0 : stage === "alpha" ? 1 : stage === "beta" ? 2 : 3) * 1e6 + Number(major) * 1e3 + Number(minor)
  );
}

function operationFor(rules: readonly ResourceRule[], resource: Target["resource"]): Target["operation"] | undefined {
  return WRITES.find((operation) => rules.some((rule) => ruleCovers(rule, { resource, operation })));
}

export function bestVersion(kinds: readonly KindInfo[]): KindInfo | undefined {
  return kinds.toSorted((a, b) => rank(b.version) - rank(a.version))[0];
}

/** The kinds whose stored objects a template generates from, each in the best version that its rules allow. */
export function triggerKinds({ matchers, namespace, generation }: TemplateUnit, catalog: Catalog): KindInfo[] {
  if (generation.length === 0) return [];
  const best = new Map<string, KindInfo>();
  for (const info of catalog.all()) {
    if (namespace !== undefined && !info.namespaced) continue;
    if (!operationFor(matchers[0]!.rules, info) || isExempt({ resource: info, operation: "CREATE" }, true)) continue;
    const key = `${info.group}/${info.resource}`;
    best.set(key, bestVersion([best.get(key) ?? info, info])!);
  }
  return [...best.values()];
}

/** A request that stands for a stored object, so that it is matched as a request is. */
export function storedAsRequest(
  unit: TemplateUnit,
  { group, version, resource }: Target["resource"],
  object: JsonObject,
): AdmissionRequest {
  const { name, namespace } = metadataOf(object);
  return {
    uid: "",
    kind: { group, version, kind: textOf(object.kind) },
    resource: { group, version, resource },
    name: textOf(name),
    namespace: textOf(group === "" && resource === "namespaces" ? name : namespace),
    operation: operationFor(unit.matchers[0]!.rules, { group, version, resource }) ?? "CREATE",
    userInfo: {},
    object,
  };
}
