import { readResource, type FragmentSpec } from "../../api/index.js";
import { MAX_DEPTH, nestsDeeperThan, type SourceDocument } from "../../json/index.js";
import { compileBody, Compiler } from "../../template/index.js";
import { idOf, metadataOf, textOf } from "../objects.js";
import { compileSchemaField } from "./data.js";
import { fragmentEnvironment } from "./environment.js";
import { asClusterTemplate, kindOf, nameOf, pairDiagnostics, type NativePair } from "./native.js";
import { needsOf } from "./needs.js";
import { compileTemplateUnit } from "./template.js";
import type { FragmentUnit, Unit, UnitBase } from "./units.js";

/** A document never changes, so whoever passes the same one again pays nothing for it. */
const compiled = new WeakMap<SourceDocument, Unit>();

/** Compiles one of our own resources. */
export function compileResource(document: SourceDocument, defaultNamespace: string): Unit {
  const { value } = document;
  const kind = kindOf(document);
  const namespace = kind.startsWith("Cluster") ? undefined : textOf(metadataOf(value).namespace) || defaultNamespace;
  const known = compiled.get(document);
  if (known !== undefined && known.namespace === namespace) return known;
  const name = nameOf(document);
  const id = idOf(namespace, name);
  const unit = compileUnit({ document, kind, namespace, name, id, subject: `${kind} ${id}` });
  compiled.set(document, unit);
  return unit;
}

/** Compiles one of Kubernetes' own policies for one of its bindings, by way of the ClusterTemplate that says the same. */
export function compileNative(pair: NativePair): Unit {
  const { policy, binding } = pair;
  const document = (policy ?? binding)!;
  const [kind, name] = [kindOf(document), nameOf(document)];
  const bound = policy && binding ? nameOf(binding) : name;
  const subject = policy && binding ? `${kind} '${name}' with binding '${bound}'` : `${kind} ${name}`;
  const identity = {
    document,
    kind,
    namespace: undefined,
    name,
    id: bound === name ? name : `${name}.${bound}`,
    subject,
    native: true,
  };
  const own = pairDiagnostics(pair);
  if (policy === undefined) return { ...identity, role: "invalid", diagnostics: own };
  const unit = compileUnit({ ...identity, document: asClusterTemplate(policy, binding) });
  const diagnostics = [...own, ...unit.diagnostics.map((diagnostic) => ({ ...diagnostic, subject }))];
  return binding ? { ...unit, diagnostics } : { ...identity, role: "invalid", diagnostics };
}

function compileUnit(identity: Omit<UnitBase, "diagnostics">): Unit {
  if (nestsDeeperThan(identity.document.value, MAX_DEPTH)) {
    const message = `it is nested more than ${MAX_DEPTH} levels deep`;
    return { ...identity, role: "invalid", diagnostics: [{ severity: "error", subject: identity.subject, message }] };
  }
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
        ...compileSchemaField(base, "schema", resource.spec.schema),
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
