import { API_GROUP, API_VERSION, KINDS, type ResourceRule } from "../../api/index.js";
import type { Diagnostic, Path } from "../../json/index.js";
import type { Catalog, KindInfo } from "../../schema/index.js";
import type { ResourceReport } from "../compile/set.js";
import type { TemplateUnit, Unit } from "../compile/units.js";
import { findKind, type ObjectKind } from "../lookup.js";
import { splitApiVersion } from "../objects.js";
import type { Change, Outcome } from "./change.js";
import { Reach } from "./reach.js";

/** Something that the author must be allowed to do in the namespace. */
export interface Permission {
  readonly verb: string;
  readonly group: string;
  readonly resource: string;
  readonly subresource?: string;
  readonly name?: string;
  /** Completes "which …". */
  readonly why: string;
}

/** A diagnostic stands for what no permission allows, or none can be named for. */
export type Requirement = Permission | Diagnostic;

type Resource = Pick<KindInfo, "group" | "resource" | "namespaced">;

const RBAC = "rbac.authorization.k8s.io";

/** What the author of a namespaced resource must be allowed. */
export function requirementsOf(change: Change, { before, after }: Outcome, catalog: Catalog): Requirement[] {
  const own = after.get(change.subject)?.unit;
  const neighbours = unitsIn(after, change.namespace);
  const required = own ? [...ofUnit(own, neighbours, catalog)] : [];
  if (change.kind === "Template") return required;
  // Whoever changes what a Template reads acts through that Template.
  const forms = [own, before.get(change.subject)?.unit].filter((unit) => unit !== undefined);
  for (const unit of neighbours.filter((each) => each.role === "template")) {
    const reach = new Reach(unit, neighbours);
    if (!forms.some((form) => reach.includes(form))) continue;
    for (const each of ofUnit(unit, neighbours, catalog)) {
      if ("why" in each) required.push({ ...each, why: `${each.why}, and it can use ${change.subject}` });
      else if (own) required.push(each);
    }
  }
  return required;
}

export function unitsIn(reports: ReadonlyMap<string, ResourceReport>, namespace: string | undefined): Unit[] {
  return [...reports.values()].map(({ unit }) => unit).filter((unit) => unit.namespace === namespace);
}

function* ofUnit(unit: Unit, neighbours: readonly Unit[], catalog: Catalog): Iterable<Requirement> {
  if (unit.role === "invalid") return;
  if (unit.role === "data") return yield* ofConfigMap(unit, unit);
  const reach = new Reach(unit, neighbours);
  if (unit.role === "template") {
    for (const rule of unit.spec.matchConstraints.resourceRules) yield* ofRule(rule, unit);
    yield* ofParams(unit, catalog);
    yield* ofGeneration(unit, catalog);
  }
  for (const each of neighbours) if (reach.includes(each)) yield* ofConfigMap(each, unit);
  if (reach.asksForOthers) {
    const why = `${unit.subject} does with authorizer.serviceAccount`;
    yield { verb: "create", group: "authorization.k8s.io", resource: "localsubjectaccessreviews", why };
  }
}

function* ofConfigMap(data: Unit, reader: Unit): Iterable<Permission> {
  const name = data.role === "data" ? data.spec.configMapRef?.name : undefined;
  if (name !== undefined)
    yield { verb: "get", group: "", resource: "configmaps", name, why: `${reader.subject} reads` };
}

/** Whoever may update an object may decide what is in it. That does not cover its removal, or a call such as exec. */
function verbsFor({ operations }: ResourceRule, subresource: string): string[] {
  const all = operations.includes("*");
  const deletes = operations.includes("DELETE") || (all && !subresource);
  const calls = operations.includes("CONNECT") || (subresource !== "" && (all || operations.includes("CREATE")));
  return ["get", "update", ...(deletes ? ["delete"] : []), ...(calls ? ["create"] : [])];
}

function* ofRule(rule: ResourceRule, { subject, spec }: TemplateUnit): Iterable<Permission> {
  const why = `${subject} matches`;
  const names = rule.resourceNames?.length ? rule.resourceNames : [""];
  for (const group of rule.apiGroups) {
    for (const entry of rule.resources) {
      const [resource = "", ...rest] = entry.split("/");
      const written = rest.join("/");
      // 'pods/*' matches pods too.
      for (const subresource of written === "*" ? ["", "*"] : [written]) {
        for (const verb of verbsFor(rule, subresource)) {
          for (const name of names) yield { verb, group, resource, subresource, name, why };
        }
      }
      if (spec.mutations?.length && (group === RBAC || group === "*")) yield* ofGrants(resource, subject);
    }
  }
}

/** The API server weighs a changed Role or RoleBinding against the rights of its sender, not of the Template's author. */
function* ofGrants(resource: string, subject: string): Iterable<Permission> {
  const grant = { group: RBAC, why: `${subject} can do by changing Roles or RoleBindings` };
  if (resource === "roles" || resource === "*") yield { ...grant, verb: "escalate", resource: "roles" };
  if (resource !== "rolebindings" && resource !== "*") return;
  for (const bound of ["roles", "clusterroles"]) yield { ...grant, verb: "bind", resource: bound };
}

function resourceOf(catalog: Catalog, kind: ObjectKind): Resource | undefined {
  const ours = kind.apiVersion === API_VERSION ? KINDS.find((each) => each.kind === kind.kind) : undefined;
  return ours ? { group: API_GROUP, resource: ours.plural, namespaced: ours.namespaced } : findKind(catalog, kind);
}

function refusal({ subject }: Unit, path: Path, message: string): Diagnostic {
  return { severity: "error", subject, path: ["spec", ...path, "kind"], message };
}

function unknownKind({ apiVersion, kind }: ObjectKind): string {
  return `${apiVersion} has no kind '${kind}' yet, so permissions on it cannot be checked; install its definition first`;
}

function* ofParams(unit: TemplateUnit, catalog: Catalog): Iterable<Requirement> {
  const { paramKind, paramRef } = unit.spec;
  if (paramKind === undefined || paramRef === undefined) return;
  const info = resourceOf(catalog, paramKind);
  if (info?.namespaced) {
    const { name } = paramRef;
    const why = `${unit.subject} reads as params`;
    yield { verb: name ? "get" : "list", group: info.group, resource: info.resource, name, why };
  } else {
    const clusterWide = `a Template reads params only from its own namespace, and ${paramKind.kind} is cluster-wide`;
    yield refusal(unit, ["paramKind"], info ? clusterWide : unknownKind(paramKind));
  }
}

function* ofGeneration(unit: TemplateUnit, catalog: Catalog): Iterable<Requirement> {
  for (const [index, entry] of (unit.spec.generate ?? []).entries()) {
    const refuse = (message: string): Diagnostic => refusal(unit, ["generate", index], message);
    const { group } = splitApiVersion(entry.apiVersion);
    const info = resourceOf(catalog, entry);
    if (group === RBAC || group === API_GROUP) yield refuse(`a Template never generates the kinds of ${group}`);
    else if (info === undefined) yield refuse(unknownKind(entry));
    else if (!info.namespaced) yield refuse(`a Template never generates a cluster-wide kind such as ${entry.kind}`);
    else yield { verb: "create", group, resource: info.resource, why: `${unit.subject} generates` };
  }
}
