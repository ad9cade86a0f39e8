import { readsOf, selectionsFrom } from "../../cel/internal.js";
import type { Diagnostic } from "../../json/index.js";
import { diagnosticAt, type Expression } from "../../template/index.js";

const OF_A_REQUEST = ["request", "oldObject", "authorizer"];

/** Generation starts from a stored object. Nothing that it runs, through variables either, may read a request. */
export function requestUses(roots: readonly Expression[], variables: ReadonlyMap<string, Expression>): Diagnostic[] {
  const reached = new Set(roots);
  for (const { ast } of reached) {
    for (const { field } of selectionsFrom(ast.root, "variables"))
      if (variables.has(field)) reached.add(variables.get(field)!);
  }
  return [...reached].flatMap(({ ast, site }) =>
    OF_A_REQUEST.flatMap((name) =>
      readsOf(ast.root, name).map(({ offset }) =>
        diagnosticAt(site, offset, `generate runs for stored objects, so ${name} is not available to it`),
      ),
    ),
  );
}
