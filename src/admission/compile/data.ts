import type { Value } from "../../cel/index.js";
import { locateIn, formatPath, type Diagnostic, type Json, type JsonObject, type Path } from "../../json/index.js";
import { checkSchema, compileSchema, validateWithRules, withDefaults, withDoubles } from "../../schema/index.js";
import type { Schema } from "../../schema/index.js";
import type { Lookup } from "../lookup.js";
import { firstError, type DataUnit, type UnitBase } from "./units.js";

/** Reference data as expressions see it. It has no value while anything is wrong or missing. */
export interface ResolvedData {
  readonly value: Value | undefined;
  /** The same as plain data, with its defaults. */
  readonly json?: Json;
  readonly diagnostics: readonly Diagnostic[];
}

const CONFIG_MAP = { apiVersion: "v1", kind: "ConfigMap" };
const NO_DATA: Json = {};
const UNCHECKABLE: ResolvedData = { value: undefined, diagnostics: [] };

const resolved = new WeakMap<DataUnit, ResolvedData & { readonly source: Json }>();

/** Compiles the schema in a field of the spec. It gives the resource's diagnostics with the schema's added. */
export function compileSchemaField(
  base: UnitBase,
  field: string,
  source: JsonObject | undefined,
): { schema: Schema | undefined; diagnostics: readonly Diagnostic[] } {
  if (source === undefined) return { schema: undefined, diagnostics: base.diagnostics };
  const schema = compileSchema(source);
  const faults = checkSchema(source, schema, ["spec", field]).map((fault) => about(base, fault));
  return { schema: faults.length > 0 ? undefined : schema, diagnostics: [...base.diagnostics, ...faults] };
}

export function resolveData(unit: DataUnit, lookup: Lookup): ResolvedData {
  if (firstError(unit.diagnostics)) return UNCHECKABLE;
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
  const result = { source, ...conform(unit, source, unit.schema) };
  resolved.set(unit, result);
  return result;
}

/** The data of a resource as a schema makes it. `note` ends each message. */
export function conform(unit: DataUnit, source: Json, schema: Schema | undefined, note: string = ""): ResolvedData {
  const json = withDefaults(schema, source);
  const faults = schema ? validateWithRules(schema, json) : [];
  if (faults.length === 0) return { value: withDoubles(json, schema), json, diagnostics: [] };
  const noted = faults.map((fault) => ({ ...fault, message: fault.message + note }));
  return { value: undefined, diagnostics: noted.map((fault) => about(unit, placeFault(unit, fault))) };
}

function placeFault({ spec }: DataUnit, fault: Diagnostic): Diagnostic {
  const path: Path = ["data", ...(fault.path ?? [])];
  if (spec.configMapRef === undefined) return { ...fault, path: ["spec", ...path] };
  const message = `in the ConfigMap, ${formatPath(path)}: ${fault.message}`;
  return { severity: fault.severity, path: ["spec", "configMapRef"], message };
}

function about({ document, subject }: UnitBase, diagnostic: Diagnostic): Diagnostic {
  return locateIn(document, { ...diagnostic, subject });
}
