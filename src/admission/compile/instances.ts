import { API_VERSION } from "../../api/index.js";
import type { Value } from "../../cel/index.js";
import { fail } from "../../cel/internal.js";
import { formatPath, isObject, type Diagnostic, type JsonObject } from "../../json/index.js";
import type { Lookup } from "../lookup.js";
import { idOf, labelsOf, metadataOf, textOf } from "../objects.js";
import { conform, resolveData, type ResolvedData } from "./data.js";
import { firstError, type DataUnit, type TemplateUnit, type Unit } from "./units.js";

const conformed = new WeakMap<TemplateUnit, WeakMap<ResolvedData, ResolvedData>>();

/** The data of an instance as one template sees it. */
function underParamSchema(template: TemplateUnit, unit: DataUnit, data: ResolvedData): ResolvedData {
  if (template.paramSchema === undefined || data.json === undefined) return data;
  const known = conformed.get(template) ?? new WeakMap<ResolvedData, ResolvedData>();
  conformed.set(template, known);
  if (!known.has(data)) {
    known.set(data, conform(unit, data.json, template.paramSchema, ` (paramSchema of ${template.subject})`));
  }
  return known.get(data)!;
}

export function takesInstances({ spec: { paramKind } }: TemplateUnit): boolean {
  return paramKind?.apiVersion === API_VERSION && paramKind.kind.endsWith("ReferenceData");
}

/** A ClusterTemplate whose `paramRef` names no namespace reads from that of each request, so from any. */
export function selects({ spec: { paramKind, paramRef }, namespace, paramTest }: TemplateUnit, unit: Unit): boolean {
  if (paramRef === undefined || paramKind?.kind !== unit.kind) return false;
  const home = namespace ?? (paramRef.namespace || unit.namespace);
  if (home !== unit.namespace) return false;
  return paramRef.name ? paramRef.name === unit.name : (paramTest?.(labelsOf(unit.document.value)) ?? true);
}

/** Reference data in the role of params. */
export class Instances {
  private readonly templates: readonly TemplateUnit[];

  constructor(
    /** By subject. */
    private readonly units: ReadonlyMap<string, Unit>,
    private readonly lookup: Lookup,
  ) {
    this.templates = [...units.values()]
      .filter((unit) => unit.role === "template")
      .filter((unit) => unit.paramSchema !== undefined && takesInstances(unit));
  }

  /** How a resource breaks the `paramSchema` of the templates that select it. */
  faultsOf(unit: Unit): readonly Diagnostic[] {
    if (unit.role !== "data") return [];
    const data = resolveData(unit, this.lookup);
    if (data.value === undefined) return [];
    return this.templates
      .filter((template) => selects(template, unit))
      .flatMap((template) => underParamSchema(template, unit, data).diagnostics);
  }

  /** The instance as `params`, with its checked data in `spec.data`. It throws `Failure`. */
  asParams(template: TemplateUnit, object: JsonObject): Value {
    const { name, namespace } = metadataOf(object);
    const kind = textOf(object.kind);
    const subject = `${kind} ${idOf(kind.startsWith("Cluster") ? undefined : textOf(namespace), textOf(name))}`;
    const unit = this.units.get(subject);
    const data = unit?.role === "data" ? underParamSchema(template, unit, resolveData(unit, this.lookup)) : undefined;
    if (data?.value !== undefined)
      return { ...object, spec: { ...(isObject(object.spec) && object.spec), data: data.value } };
    const fault = firstError(unit?.diagnostics ?? []) ?? data?.diagnostics[0];
    const why = fault ? `: ${formatPath(fault.path ?? [])}: ${fault.message}` : "";
    return fail(`the params in ${subject} are not ready${why}`);
  }
}
