import { selectionsFrom } from "../../cel/internal.js";
import { fragmentUses, type Expression } from "../../template/index.js";
import type { Needs } from "./units.js";

/** Reference data that the author tests for anywhere, with `has` or `.?`, is optional everywhere. */
export function needsOf(expressions: readonly Expression[]): Needs {
  const uses = expressions.flatMap(({ site, ast }) =>
    selectionsFrom(ast.root, "ref").map(({ field, offset, guarded }) => ({ name: field, site, offset, guarded })),
  );
  const optional = new Set(uses.filter(({ guarded }) => guarded).map(({ name }) => name));
  return { fragments: fragmentUses(expressions), data: uses.filter(({ name }) => !optional.has(name)), expressions };
}
