import { forEachNode } from "../../cel/internal.js";
import { locateIn, type Diagnostic } from "../../json/index.js";
import type { Expression } from "../../template/index.js";
import type { CompiledSet } from "../compile/set.js";
import { firstError, type Unit } from "../compile/units.js";

const MISSING = /^there is no (?:fragment|reference data|ConfigMap) /;
/** Its cause has a diagnostic of its own. */
const CONSEQUENCE = /^the (?:fragment|reference data) \S+ is not ready/;

/**
 * The diagnostics of a set to which nothing will be added, so that what is missing is an error. If some of it could
 * not be read, it is not `whole`, and nothing can be called missing or unused.
 */
export function checkCompleteSet({ resources, diagnostics }: CompiledSet, whole: boolean): Diagnostic[] {
  const found = diagnostics.flatMap((diagnostic): Diagnostic[] => {
    if (CONSEQUENCE.test(diagnostic.message)) return [];
    if (!MISSING.test(diagnostic.message)) return [diagnostic];
    return whole ? [{ ...diagnostic, severity: "error", message: diagnostic.message.replace(/ yet$/, "") }] : [];
  });
  return whole ? [...found, ...unusedFragments(resources.map(({ unit }) => unit))] : found;
}

function unusedFragments(units: readonly Unit[]): Diagnostic[] {
  const fragments = units.filter(({ role }) => role === "fragment");
  const subjects = new Set(fragments.map(({ subject }) => subject));
  const used = new Set<string>();
  // Callers that may reach any fragment in their sight: they compute a name, or a call may be in what did not compile.
  const open = new Set<string | undefined>();
  for (const unit of units.filter(({ kind, native }) => !native && !kind.endsWith("ReferenceData"))) {
    const needs = "needs" in unit ? unit.needs : undefined;
    if (firstError(unit.diagnostics) || needs?.expressions.some(computesName)) open.add(unit.namespace);
    for (const { name } of needs?.fragments ?? []) {
      const own = `Fragment ${unit.namespace}/${name}`;
      used.add(unit.namespace !== undefined && subjects.has(own) ? own : `ClusterFragment ${name}`);
    }
  }
  return fragments
    .filter(({ subject, namespace }) => !used.has(subject) && !(namespace ? open.has(namespace) : open.size > 0))
    .map(({ document, subject }) =>
      locateIn(document, {
        severity: "warning",
        subject,
        path: ["metadata", "name"],
        message: "nothing calls this fragment",
      }),
    );
}

function computesName({ ast }: Expression): boolean {
  let computed = false;
  forEachNode(ast.root, (node) => {
    if (node.kind === "call" && node.name === "fragment" && node.args[0]?.kind !== "literal") computed = true;
  });
  return computed;
}
