import { API_VERSION } from "../../api/index.js";
import { isObject, type Diagnostic, type Json, type JsonObject, type SourceDocument } from "../../json/index.js";
import { asClusterTemplate, isNativeDocument, kindOf, nameOf, pairDiagnostics } from "../compile/native.js";
import { pairNativeDocuments } from "../compile/native.js";
import { compileSet } from "../compile/set.js";
import { metadataOf, textOf } from "../objects.js";
import { differences } from "./differences.js";

/** Leaves room for a number, within the 253 characters of a name. */
const MAX_STEM = 245;
const LAST_APPLIED = "kubectl.kubernetes.io/last-applied-configuration";

export interface Conversion {
  /** Each policy's templates stand where the policy stood. */
  readonly documents: readonly SourceDocument[];
  /** After an error the documents lack what could not be converted. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Turns each of Kubernetes' own policies, with each of its bindings, into a ClusterTemplate. */
export function convertPolicies(input: readonly SourceDocument[]): Conversion {
  const pairs = pairNativeDocuments(input.filter(({ value }) => isNativeDocument(value)));
  const diagnostics = pairs.flatMap(pairDiagnostics).map((diagnostic) =>
    // A template needs no binding, so converting half a pair would switch it on.
    diagnostic.severity === "warning"
      ? { ...diagnostic, message: `${diagnostic.message}; it is left as it is` }
      : diagnostic,
  );
  const taken = new Set(input.filter((document) => kindOf(document) === "ClusterTemplate").map(nameOf));
  const replacements = new Map<SourceDocument, SourceDocument[]>();
  for (const { policy, binding } of pairs) {
    if (!policy || !binding) continue;
    const several = pairs.some((other) => other.policy === policy && other.binding !== binding);
    // Templates run in the order of their names, and two dashes sort before the rest of any longer name.
    const name = claimName(several ? `${nameOf(policy)}--${nameOf(binding)}` : nameOf(policy), taken);
    replacements.set(policy, [...(replacements.get(policy) ?? []), templateOf(name, policy, binding)]).set(binding, []);
  }
  const documents = input.flatMap((document) => replacements.get(document) ?? [document]);
  const converted = new Set([...replacements.values()].flat());
  for (const { unit, diagnostics: found } of compileSet(documents).resources) {
    if (!converted.has(unit.document)) continue;
    diagnostics.push(...found.filter(({ severity }) => severity === "error").map(asRefusal));
    if (unit.role === "template") diagnostics.push(...differences(unit));
  }
  return { documents, diagnostics };
}

function asRefusal(diagnostic: Diagnostic): Diagnostic {
  return {
    ...diagnostic,
    severity: "warning",
    message: `correct this, or the template is refused: ${diagnostic.message}`,
  };
}

function claimName(wanted: string, taken: Set<string>): string {
  const labels = wanted
    .toLowerCase()
    .replace(/[^a-z\d.-]/g, "-")
    .slice(0, MAX_STEM)
    .split(".");
  const stem =
    labels
      .map((label) => label.replace(/^-+|-+$/g, ""))
      .filter(Boolean)
      .join(".") || "policy";
  let name = stem;
  for (let number = 2; taken.has(name); number++) name = `${stem}--${number}`;
  taken.add(name);
  return name;
}

function templateOf(name: string, policy: SourceDocument, binding: SourceDocument): SourceDocument {
  const { value, locate } = asClusterTemplate(policy, binding);
  const metadata: JsonObject = { name };
  for (const field of ["labels", "annotations"]) {
    const entries = [policy, binding]
      .map((document) => metadataOf(document.value)[field])
      .flatMap((map) => (isObject(map) ? Object.entries(map) : []))
      .filter(([key]) => key !== LAST_APPLIED);
    if (entries.length > 0) metadata[field] = Object.fromEntries(entries);
  }
  const spec = tidy((value as JsonObject).spec!);
  return { value: { apiVersion: API_VERSION, kind: "ClusterTemplate", metadata, spec }, locate };
}

/** Drops the white space around an expression and its lines, which would keep it from being printed as a block. */
function tidy(value: Json, quoted: boolean = false): Json {
  if (Array.isArray(value)) return value.map((item) => tidy(item, quoted));
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, item]): [string, Json] => {
    if (!/^(?:e|messageE|valueE)xpression$/.test(key) || typeof item !== "string") {
      return [key, tidy(item, key === "validations")];
    }
    // A line may end inside a string in triple quotes, and a validation with no message quotes its expression.
    const exact = /'''|"""/.test(item) || (quoted && key === "expression" && !textOf(value.message));
    return [
      key,
      (exact
        ? item
        : item
            .split("\n")
            .map((line) => line.trimEnd())
            .join("\n")
      ).trim(),
    ];
  });
  return Object.fromEntries(entries);
}
