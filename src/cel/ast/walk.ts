import type { CheckedAst } from "../checker/checker.js";
import type { Type } from "../checker/types.js";
import { childrenOf, type Ast, type Expr } from "../syntax/ast.js";

/** A node with its surroundings. */
export interface AstNode {
  readonly expr: Expr;
  readonly parent: AstNode | undefined;
  readonly children: readonly AstNode[];
  /** Present if the AST was checked. */
  readonly type: Type | undefined;
}

/** Every node, each before its children. The first is the root. */
export function walk(ast: Ast | CheckedAst): AstNode[] {
  const nodes: AstNode[] = [];
  const visit = (expr: Expr, parent: AstNode | undefined): AstNode => {
    const children: AstNode[] = [];
    const node = { expr, parent, children, type: "types" in ast ? ast.types.get(expr.id) : undefined };
    nodes.push(node);
    for (const child of childrenOf(expr)) children.push(visit(child, node));
    return node;
  };
  visit(ast.root, undefined);
  return nodes;
}
