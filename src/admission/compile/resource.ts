import { readResource, type FragmentSpec } from "../../api/index.js";
import { isObject, type SourceDocument } from "../../json/index.js";
import { compileSchema } from "../../schema/index.js";
import { compileBody, Compiler } from "../../template/index.js";
import { idOf, metadataOf, textOf } from "../objects.js";
import { fragmentEnvironment } from "./environment.js";
import { needsOf } from "./needs.js";
import { compileTemplateUnit } from "./template.js";
import type { FragmentUnit, Unit, UnitBase } from "./units.js";

/** A document never changes, so whoever passes the same one again pays nothing for it. */
const compiled = new WeakMap<SourceDocument, Unit>();

/** Compiles one of our own resources. */
export function compileResource(document: SourceDocument, defaultNamespace: string): Unit {
  const { value } = document;
  const kind = isObject(value) ? textOf(value.kind) : "";
  const namespace = kind.startsWith("Cluster") ? undefined : textOf(metadataOf(value).namespace) || defaultNamespace;
  const known = compiled.get(document);
  if (known !== undefined && known.namespace === namespace) return known;
  const name = textOf(metadataOf(value).name);
  const id = idOf(namespace, name);
  const unit = compileUnit({ document, kind, namespace, name, id, subject: `${kind} ${id}` });
  compiled.set(document, unit);
  return unit;
}

function compileUnit(identity: Omit<UnitBase, "diagnostics">): Unit {
  const { resource, diagnostics } = readResource(identity.document);
  const base = { ...identity, diagnostics };
  switch (resource?.kind) {
    case undefined:
      return { ...base, role: "invalid" };
    case "Template":
    case "ClusterTemplate":
      return compileTemplateUnit(base, resource.spec);
    case "Fragment":
    case "ClusterFragment":
      return compileFragmentUnit(base, resource.spec);
    case "ReferenceData":
    case "ClusterReferenceData":
      return {
        ...base,
        role: "data",
        spec: resource.spec,
        schema: resource.spec.schema && compileSchema(resource.spec.schema),
      };
  }
}

function compileFragmentUnit(base: UnitBase, { template, syntax }: FragmentSpec): FragmentUnit {
  const compiler = new Compiler(fragmentEnvironment());
  const origin = { document: base.document, subject: base.subject };
  const interpolated = syntax === "Interpolated";
  const body = compileBody(template, { compiler, origin, path: ["spec", "template"], interpolated });
  const diagnostics = [...base.diagnostics, ...compiler.diagnostics];
  return { ...base, role: "fragment", body, needs: needsOf(body.expressions), diagnostics };
}
