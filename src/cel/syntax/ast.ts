import type { Value } from "../values/value.js";

/** The nodes mirror `cel.expr.Expr`: operators are calls, and macros are expanded. */
export type Expr = Literal | Identifier | Select | Call | ListLiteral | MapLiteral | StructLiteral | Comprehension;

export interface Node {
  /** Unique within one expression. */
  readonly id: number;
  /** The node's place in the source, in UTF-16 units. */
  readonly offset: number;
}

interface ExprNode extends Node {
  /** The macro call that expanded to this node. It shares its operands with the expansion. */
  readonly macro?: Call;
}

export interface Literal extends ExprNode {
  readonly kind: "literal";
  readonly value: Value;
}

export interface Identifier extends ExprNode {
  readonly kind: "identifier";
  readonly name: string;
}

export interface Select extends ExprNode {
  readonly kind: "select";
  readonly operand: Expr;
  readonly field: string;
  /** `has(operand.field)` */
  readonly test: boolean;
}

export interface Call extends ExprNode {
  readonly kind: "call";
  readonly name: string;
  readonly target?: Expr;
  readonly args: readonly Expr[];
}

export interface Item {
  readonly value: Expr;
  /** Written with `?`: the value is an optional, and the item is left out if that is empty. */
  readonly optional: boolean;
}

export interface ListLiteral extends ExprNode {
  readonly kind: "list";
  readonly items: readonly Item[];
}

export interface MapEntry extends Node, Item {
  readonly key: Expr;
}

export interface MapLiteral extends ExprNode {
  readonly kind: "map";
  readonly entries: readonly MapEntry[];
}

export interface StructField extends Node, Item {
  readonly name: string;
}

export interface StructLiteral extends ExprNode {
  readonly kind: "struct";
  readonly name: string;
  readonly fields: readonly StructField[];
}

export interface Comprehension extends ExprNode {
  readonly kind: "comprehension";
  /** A list's item or a map's key; with `variable2`, the index or key. */
  readonly variable: string;
  readonly variable2?: string;
  readonly range: Expr;
  readonly accumulator: string;
  readonly init: Expr;
  readonly condition: Expr;
  readonly step: Expr;
  readonly result: Expr;
}

/** A parsed expression. */
export interface Ast {
  readonly root: Expr;
  readonly source: string;
}

/** The target, if there is one, and then the arguments. */
export function operandsOf(call: Call): readonly Expr[] {
  return call.target === undefined ? call.args : [call.target, ...call.args];
}

export function childrenOf(expr: Expr): readonly Expr[] {
  switch (expr.kind) {
    case "literal":
    case "identifier":
      return [];
    case "select":
      return [expr.operand];
    case "call":
      return operandsOf(expr);
    case "list":
      return expr.items.map((item) => item.value);
    case "map":
      return expr.entries.flatMap((entry) => [entry.key, entry.value]);
    case "struct":
      return expr.fields.map((field) => field.value);
    case "comprehension":
      return [expr.range, expr.init, expr.condition, expr.step, expr.result];
  }
}

/** Visits every node, parents first. */
export function forEachNode(expr: Expr, visit: (node: Expr, parent: Expr | undefined) => void, parent?: Expr): void {
  visit(expr, parent);
  for (const child of childrenOf(expr)) forEachNode(child, visit, expr);
}

/** `a.b.c` as one name, if the expression is nothing more. */
export function qualifiedName(expr: Expr): string | undefined {
  if (expr.kind === "identifier") return expr.name;
  if (expr.kind !== "select" || expr.test) return undefined;
  const prefix = qualifiedName(expr.operand);
  return prefix === undefined ? undefined : `${prefix}.${expr.field}`;
}
