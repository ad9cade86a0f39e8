import { locateIn, type Diagnostic, type Path } from "../../json/index.js";
import type { TemplateUnit } from "../compile/units.js";

const REVIEW_GROUPS = ["*", "authentication.k8s.io", "authorization.k8s.io"];
/** Where an int and a double part ways; they compare alike. */
const CALCULATES = /\btype\(|[\w)\]]\s*[-+*/%]\s*\d|\d\s*[-+*/%]\s*[a-z(]/;

/** Warnings of where a converted template will not do what its policy did. */
export function differences(unit: TemplateUnit): Diagnostic[] {
  const { document, subject } = unit;
  return [...findDifferences(unit)].map(([path, message]) =>
    locateIn(document, { severity: "warning", subject, path: ["spec", ...path], message }),
  );
}

function* findDifferences({ spec, needs }: TemplateUnit): Generator<[Path, string]> {
  if (spec.failurePolicy === "Ignore") {
    const undone = (spec.mutations?.length ?? 0) > 1 ? "undoes all of the mutations, not only its own, and " : "";
    yield [["failurePolicy"], `a failure now ${undone}gives the client a warning`];
  }
  if (spec.reinvocationPolicy === "IfNeeded") {
    yield [
      ["reinvocationPolicy"],
      "it now runs again only after another webhook's change; if it needs another template's change, give it a higher priority",
    ];
  }
  for (const [index, { expression }] of (spec.matchConditions ?? []).entries()) {
    if (!/\bnamespaceObject\b/.test(expression)) continue;
    yield [["matchConditions", index, "expression"], "namespaceObject was null here, and is now the Namespace"];
  }
  const calculates = needs.expressions.some(({ ast }) => CALCULATES.test(ast.source.replace(/'[^']*'|"[^"]*"/g, "")));
  for (const [index, { apiGroups, resources }] of spec.matchConstraints.resourceRules.entries()) {
    const path = ["matchConstraints", "resourceRules", index];
    if (
      apiGroups.some((group) => REVIEW_GROUPS.includes(group)) &&
      resources.some((name) => /^\*|reviews$/.test(name))
    ) {
      yield [
        path,
        "this now matches token and access reviews too, which no policy sees; list them in excludeResourceRules",
      ];
    }
    if (calculates && apiGroups.some((group) => group.includes(".") && !group.endsWith(".k8s.io"))) {
      yield [path, "where this kind's schema says number, a whole number was an int and is now a double"];
    }
  }
}
