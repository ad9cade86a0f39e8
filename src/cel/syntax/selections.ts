import { childrenOf, type Expr } from "./ast.js";

/** One `variable.field` in an expression, however it is spelt. */
export interface Selection {
  readonly field: string;
  readonly offset: number;
  /** It only asks whether the field is there: `has`, `.?`, `[?]` or `in`. */
  readonly guarded: boolean;
}

function selectionIn(expr: Expr): (Selection & { owner: Expr }) | undefined {
  const { offset } = expr;
  if (expr.kind === "select") return { owner: expr.operand, field: expr.field, offset, guarded: expr.test };
  if (expr.kind !== "call" || !["_[_]", "_[?_]", "_?._", "@in"].includes(expr.name)) return undefined;
  const [owner, key] = expr.name === "@in" ? expr.args.toReversed() : expr.args;
  if (owner === undefined || key?.kind !== "literal" || typeof key.value !== "string") return undefined;
  return { owner, field: key.value, offset, guarded: expr.name !== "_[_]" };
}

/** The constant fields that are read from a global variable. A local variable of that name does not count. */
export function selectionsFrom(expr: Expr, variable: string): Selection[] {
  const selection = selectionIn(expr);
  if (selection?.owner.kind === "identifier" && selection.owner.name === variable) return [selection];
  return childrenSeeing(expr, variable).flatMap((child) => selectionsFrom(child, variable));
}

/** Each place where a global variable is read. */
export function readsOf(expr: Expr, variable: string): Expr[] {
  if (expr.kind === "identifier") return expr.name === variable ? [expr] : [];
  return childrenSeeing(expr, variable).flatMap((child) => readsOf(child, variable));
}

/** The children in which no local variable hides this name. */
function childrenSeeing(expr: Expr, variable: string): readonly Expr[] {
  if (expr.kind !== "comprehension" || ![expr.variable, expr.variable2, expr.accumulator].includes(variable))
    return childrenOf(expr);
  return expr.accumulator === variable ? [expr.range, expr.init] : [expr.range, expr.init, expr.result];
}
