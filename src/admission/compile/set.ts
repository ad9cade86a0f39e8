import { API_VERSION, isCelgraftDocument, KINDS } from "../../api/index.js";
import { isObject, locateIn, type Diagnostic, type JsonObject, type SourceDocument } from "../../json/index.js";
import { Catalog } from "../../schema/index.js";
import { checkUnit } from "../check/index.js";
import { DocumentLookup, findKind, type Lookup, type ObjectKind } from "../lookup.js";
import { Instances } from "./instances.js";
import { isNativeDocument, pairNativeDocuments } from "./native.js";
import { compileNative, compileResource } from "./resource.js";
import { NameScope } from "./scope.js";
import { compareTemplates, TemplateIndex, type LinkedTemplate } from "./template-index.js";
import { firstError, type Unit } from "./units.js";

/** What came of one resource. */
export interface ResourceReport {
  readonly unit: Unit;
  readonly diagnostics: readonly Diagnostic[];
  /** Why it is not ready. */
  readonly fault: Diagnostic | undefined;
}

/** Everything that a review needs. It never changes, so a new one can be swapped in between two requests. */
export interface CompiledSet {
  /** In the order in which they run. */
  readonly templates: readonly LinkedTemplate[];
  readonly resources: readonly ResourceReport[];
  readonly diagnostics: readonly Diagnostic[];
  readonly catalog: Catalog;
  readonly lookup: Lookup;
  readonly index: TemplateIndex;
  readonly instances: Instances;
  /** The CustomResourceDefinitions in the catalog. */
  readonly definitions: readonly SourceDocument[];
}

export interface SetOptions {
  /** Where a namespaced resource that names no namespace belongs; `default` by default. */
  readonly namespace?: string;
  /** The kinds that are known beside the CRDs among the documents. */
  readonly catalog?: Catalog;
}

export function isCrd(value: unknown): value is JsonObject {
  return isObject(value) && value.kind === "CustomResourceDefinition" && value.apiVersion === "apiextensions.k8s.io/v1";
}

/** `undefined` if the kind is not known. */
export function isNamespaced(catalog: Catalog, kind: ObjectKind): boolean | undefined {
  const ours = kind.apiVersion === API_VERSION ? KINDS.find((each) => each.kind === kind.kind) : undefined;
  return (ours ?? findKind(catalog, kind))?.namespaced;
}

/**
 * Compiles our resources and Kubernetes' own policies, with the other documents as their context. It never throws: one bad resource does not
 * stop the others, and what is wrong is in `diagnostics`.
 */
export function compileSet(
  documents: readonly SourceDocument[],
  { namespace = "default", catalog: known = Catalog.builtin }: SetOptions = {},
): CompiledSet {
  const values = documents.map(({ value }) => value);
  const catalog = known.withCustomResources(values.filter(isCrd));
  const lookup = new DocumentLookup(values, (kind) => isNamespaced(catalog, kind), namespace);
  const ours = documents.filter(({ value }) => isCelgraftDocument(value));
  const native = pairNativeDocuments(documents.filter(({ value }) => isNativeDocument(value)));
  const units = [...ours.map((document) => compileResource(document, namespace)), ...native.map(compileNative)];
  return { ...linkUnits(units, catalog, lookup), definitions: documents.filter(({ value }) => isCrd(value)) };
}

function linkUnits(units: readonly Unit[], catalog: Catalog, lookup: Lookup): Omit<CompiledSet, "definitions"> {
  const firsts = new Map<string, Unit>();
  const groups = new Map<string | undefined, Unit[]>([[undefined, []]]);
  for (const unit of units) {
    if (firsts.has(unit.subject)) continue;
    firsts.set(unit.subject, unit);
    if (!groups.has(unit.namespace)) groups.set(unit.namespace, []);
    groups.get(unit.namespace)!.push(unit);
  }
  const cluster = new NameScope(groups.get(undefined)!, lookup);
  const scopes = new Map(
    [...groups].map(([name, own]) => [name, name === undefined ? cluster : new NameScope(own, lookup, cluster)]),
  );

  const instances = new Instances(firsts, lookup);
  const templates: LinkedTemplate[] = [];
  const resources = units.map((unit): ResourceReport => {
    const first = firsts.get(unit.subject)!;
    const scope = scopes.get(unit.namespace)!;
    const faults = first === unit ? [...scope.faultsOf(unit), ...instances.faultsOf(unit)] : [repeated(unit, first)];
    const fault = firstError(unit.diagnostics) ?? faults[0];
    if (unit.role === "template" && first === unit) templates.push({ id: unit.id, unit, scope, fault });
    return { unit, diagnostics: [...unit.diagnostics, ...faults, ...checkUnit(unit, catalog, firsts)], fault };
  });
  templates.sort(compareTemplates);
  const diagnostics = resources.flatMap((resource) => resource.diagnostics);
  return { templates, resources, diagnostics, catalog, lookup, instances, index: new TemplateIndex(templates) };
}

function repeated({ document, subject }: Unit, first: Unit): Diagnostic {
  const path = ["metadata", "name"];
  const place = first.document.locate?.({ path });
  const where = place ? `; the first is at ${place.file ?? "line"}:${place.line}` : "";
  return locateIn(document, { severity: "error", subject, path, message: `it is defined twice${where}` });
}
