import type { Value } from "../../cel/index.js";
import { locateIn, formatPath, type Diagnostic, type Json, type Path } from "../../json/index.js";
import { validateValue, withDoubles } from "../../schema/index.js";
import type { Lookup } from "../lookup.js";
import type { DataUnit } from "./units.js";

/** Reference data as expressions see it. It has no value while anything is wrong or missing. */
export interface ResolvedData {
  readonly value: Value | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

const CONFIG_MAP = { apiVersion: "v1", kind: "ConfigMap" };
const NO_DATA: Json = {};

const resolved = new WeakMap<DataUnit, ResolvedData & { readonly source: Json }>();

export function resolveData(unit: DataUnit, lookup: Lookup): ResolvedData {
  const { configMapRef, data = null } = unit.spec;
  if (configMapRef === undefined) return checked(unit, data);
  const { name, namespace = unit.namespace } = configMapRef;
  const refused = (severity: Diagnostic["severity"], message: string): ResolvedData => ({
    value: undefined,
    diagnostics: [about(unit, { severity, path: ["spec", "configMapRef"], message })],
  });
  if (unit.namespace !== undefined && namespace !== unit.namespace) {
    return refused("error", `a namespaced resource reads only from its own namespace, '${unit.namespace}'`);
  }
  const [configMap] = lookup.objects(CONFIG_MAP, namespace, name);
  if (configMap === undefined) return refused("warning", `there is no ConfigMap ${namespace}/${name} yet`);
  return checked(unit, configMap.data ?? NO_DATA);
}

function checked(unit: DataUnit, source: Json): ResolvedData {
  const known = resolved.get(unit);
  if (known?.source === source) return known;
  const faults = unit.schema ? validateValue(unit.schema, source) : [];
  const diagnostics = faults.map((fault) => about(unit, placeFault(unit, fault)));
  const result = { source, diagnostics, value: faults.length > 0 ? undefined : withDoubles(source, unit.schema) };
  resolved.set(unit, result);
  return result;
}

function placeFault({ spec }: DataUnit, fault: Diagnostic): Diagnostic {
  const path: Path = ["data", ...(fault.path ?? [])];
  if (spec.configMapRef === undefined) return { ...fault, path: ["spec", ...path] };
  const message = `in the ConfigMap, ${formatPath(path)}: ${fault.message}`;
  return { severity: fault.severity, path: ["spec", "configMapRef"], message };
}

function about({ document, subject }: DataUnit, diagnostic: Diagnostic): Diagnostic {
  return locateIn(document, { ...diagnostic, subject });
}
