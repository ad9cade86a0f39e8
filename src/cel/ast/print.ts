import type { Ast, Call, Expr, Item } from "../syntax/ast.js";
import { expressionDiagnostic } from "../syntax/error.js";
import { BINARY_LEVELS, displayName } from "../syntax/operators.js";
import { DiagnosticError } from "../../json/index.js";
import { printLiteral } from "./print-literal.js";
import { recoverMacro } from "./recover-macro.js";

// How tightly each form binds. The binary operators take the levels from 0 up.
const CONDITIONAL = -1;
const UNARY = BINARY_LEVELS.length;
const MEMBER = UNARY + 1;

const LEVELS = new Map(
  BINARY_LEVELS.flatMap((operators, level) => [...operators.values()].map((name) => [name, level] as const)),
);

/** Source text, with how tightly it holds together. */
type Printed = readonly [text: string, level: number];

/** Source that parses to the same AST, with macros as they were written. Comments and layout are not kept. */
export function printAst({ root }: Ast): string {
  return whole(root);
}

function whole(expr: Expr): string {
  return print(expr)[0];
}

function atLeast(level: number, expr: Expr): string {
  const [text, own] = print(expr);
  return own < level ? `(${text})` : text;
}

function fieldName(name: string): string {
  return /^(?!(?:true|false|null|in)$)[A-Za-z_]\w*$/.test(name) ? name : `\`${name}\``;
}

function items<T extends Item>(list: readonly T[], label?: (item: T) => string): string {
  return list
    .map((item) => `${item.optional ? "?" : ""}${label ? `${label(item)}: ` : ""}${whole(item.value)}`)
    .join(", ");
}

function print(expr: Expr): Printed {
  if (expr.macro !== undefined) return printCall(expr.macro);
  switch (expr.kind) {
    case "literal": {
      const text = printLiteral(expr.value);
      return [text, text.startsWith("-") ? UNARY : MEMBER];
    }
    case "identifier":
      return [expr.name, MEMBER];
    case "select": {
      const text = `${atLeast(MEMBER, expr.operand)}.${fieldName(expr.field)}`;
      return [expr.test ? `has(${text})` : text, MEMBER];
    }
    case "call":
      return printCall(expr);
    case "list":
      return [`[${items(expr.items)}]`, MEMBER];
    case "map":
      return [`{${items(expr.entries, ({ key }) => whole(key))}}`, MEMBER];
    case "struct":
      return [`${expr.name}{${items(expr.fields, ({ name }) => fieldName(name))}}`, MEMBER];
    case "comprehension": {
      const macro = recoverMacro(expr);
      if (macro !== undefined) return printCall(macro);
      throw new DiagnosticError([
        expressionDiagnostic("", 0, `no macro is known that gives the comprehension ${expr.id}`),
      ]);
    }
  }
}

function printCall(call: Call): Printed {
  const { name, target, args } = call;
  const [first, second, third] = args;
  const level = LEVELS.get(name);
  if (first && second && third && name === "_?_:_") {
    return [`${atLeast(0, first)} ? ${atLeast(0, second)} : ${whole(third)}`, CONDITIONAL];
  }
  if (first && second && level !== undefined) {
    const terms =
      level > 1
        ? [atLeast(level, first), atLeast(level + 1, second)]
        : logicTerms(call).map((term) => atLeast(level + 1, term));
    return [terms.join(` ${displayName(name)} `), level];
  }
  if (first && second && name.startsWith("_["))
    return [`${atLeast(MEMBER, first)}[${name === "_[?_]" ? "?" : ""}${whole(second)}]`, MEMBER];
  if (first && second?.kind === "literal" && name === "_?._")
    return [`${atLeast(MEMBER, first)}.?${fieldName(second.value as string)}`, MEMBER];
  if (first && (name === "!_" || name === "-_")) {
    const operand = atLeast(MEMBER, first);
    // A minus just before a number would become part of that number.
    return [displayName(name) + (name === "-_" && /^\d/.test(operand) ? `(${operand})` : operand), UNARY];
  }
  return [`${target ? `${atLeast(MEMBER, target)}.` : ""}${name}(${args.map(whole).join(", ")})`, MEMBER];
}

/** The longest chain of `&&` or `||` that the parser would balance into this very tree. */
function logicTerms(call: Call): readonly Expr[] {
  const split = (expr: Expr, count: number): Expr[] | undefined => {
    if (count === 1) return [expr];
    if (expr.kind !== "call" || expr.name !== call.name || expr.macro || expr.args.length !== 2) return undefined;
    const left = split(expr.args[0]!, Math.ceil(count / 2));
    const right = left && split(expr.args[1]!, Math.floor(count / 2));
    return right && [...left, ...right];
  };
  const leaves = (expr: Expr): number =>
    expr.kind === "call" && expr.name === call.name ? expr.args.reduce((sum, arg) => sum + leaves(arg), 0) : 1;
  return split(call, leaves(call)) ?? call.args;
}
