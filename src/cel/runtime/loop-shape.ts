import type { Comprehension, Expr } from "../syntax/ast.js";
import { readsOf } from "../syntax/selections.js";

/** What a comprehension does, where it is one of the things that the standard macros make. */
export type LoopShape =
  | { readonly kind: "bind" }
  /** `all` stops at false and `exists` at true. */
  | { readonly kind: "quantifier"; readonly decisive: boolean; readonly test: Expr }
  | { readonly kind: "collect"; readonly filter: Expr | undefined; readonly item: Expr }
  /** `entry` is a key and a value, or one map. */
  | { readonly kind: "insert"; readonly filter: Expr | undefined; readonly entry: readonly Expr[] }
  | { readonly kind: "general" };

function argumentsOf(expr: Expr | undefined, name: string): readonly Expr[] {
  return expr?.kind === "call" && expr.name === name && expr.target === undefined ? expr.args : [];
}

function literalOf(expr: Expr): unknown {
  return expr.kind === "literal" ? expr.value : undefined;
}

function isEmptyList(expr: Expr): boolean {
  return expr.kind === "list" && expr.items.length === 0;
}

/** Goes by the expansion and not by the macro's name, so that an AST made elsewhere runs as fast. */
export function shapeOf({ range, accumulator, init, condition, step, result }: Comprehension): LoopShape {
  if (isEmptyList(range) && literalOf(condition) === false) return { kind: "bind" };
  const isAccumulator = (expr: Expr | undefined): boolean => expr?.kind === "identifier" && expr.name === accumulator;
  const independent = (...parts: (Expr | undefined)[]): boolean =>
    parts.every((part) => !part || readsOf(part, accumulator).length === 0);
  if (!isAccumulator(result)) return { kind: "general" };

  const start = literalOf(init);
  if (typeof start === "boolean") {
    const [going] = argumentsOf(condition, "@not_strictly_false");
    const [sofar, test] = argumentsOf(step, start ? "_&&_" : "_||_");
    const stops = isAccumulator(start ? going : argumentsOf(going, "!_")[0]);
    if (stops && isAccumulator(sofar) && test && independent(test))
      return { kind: "quantifier", decisive: !start, test };
  }

  const [filter, filtered = step, otherwise] = argumentsOf(step, "_?_:_");
  if (literalOf(condition) !== true || (otherwise && !isAccumulator(otherwise))) return { kind: "general" };

  const [list, added] = argumentsOf(filtered, "_+_");
  const item = added?.kind === "list" && added.items.length === 1 ? added.items[0] : undefined;
  if (isEmptyList(init) && isAccumulator(list) && item?.optional === false && independent(filter, item.value)) {
    return { kind: "collect", filter, item: item.value };
  }

  const [map, ...entry] = argumentsOf(filtered, "cel.@mapInsert");
  const fromEmptyMap = init.kind === "map" && init.entries.length === 0;
  if (fromEmptyMap && isAccumulator(map) && entry.length > 0 && independent(filter, ...entry))
    return { kind: "insert", filter, entry };
  return { kind: "general" };
}
