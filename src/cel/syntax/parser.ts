import { normalizeInteger } from "../../json/index.js";
import { double, MAX_INT, MAX_UINT, MIN_INT, Uint, type Value } from "../values/value.js";
import { childrenOf, qualifiedName, type Ast, type Call, type Expr, type Item, type Node } from "./ast.js";
import { syntaxError } from "./error.js";
import { Lexer, type Token } from "./lexer.js";
import { ExprBuilder, type Macro } from "./macro.js";
import { BINARY_LEVELS } from "./operators.js";

/** Both are cel-go's defaults, which Kubernetes keeps. */
export const MAX_EXPRESSION_DEPTH = 250;
export const MAX_EXPRESSION_LENGTH = 100_000;

const RESERVED_WORDS: ReadonlySet<string> = new Set(
  "as break const continue else for function if import let loop namespace package return var void while".split(" "),
);
const KEYWORD_VALUES = new Map<string, Value>([
  ["true", true],
  ["false", false],
  ["null", null],
]);

export type Macros = ReadonlyMap<string, readonly Macro[]>;

export function parse(source: string, macros: Macros): Ast {
  const mayBeLong = source.length > MAX_EXPRESSION_LENGTH;
  if (mayBeLong && Array.from(source.slice(0, 2 * MAX_EXPRESSION_LENGTH + 1)).length > MAX_EXPRESSION_LENGTH) {
    throw syntaxError(source, 0, `the expression is longer than ${MAX_EXPRESSION_LENGTH} code points`);
  }
  return { root: new Parser(source, macros).whole(), source };
}

class Parser {
  private readonly lexer: Lexer;
  private token: Token;
  private lastId = 0;
  private depth = 0;
  /** By node id. `a.b.c…` and `1 + 1 + …` deepen the tree without deepening the parser. */
  private readonly heights: number[] = [];

  constructor(
    private readonly source: string,
    private readonly macros: Macros,
  ) {
    this.lexer = new Lexer(source);
    this.token = this.lexer.next();
  }

  whole(): Expr {
    if (this.token.kind === "end") this.fail(0, "the expression is empty; an empty string is written ''");
    const root = this.expression();
    return this.token.text === "" ? root : this.unexpected("an operator or the end");
  }

  private expression(): Expr {
    if (++this.depth > MAX_EXPRESSION_DEPTH) this.tooDeep(this.token.offset);
    let expr = this.binary(0);
    const { offset } = this.token;
    if (this.take("?")) {
      const consequent = this.binary(0);
      this.expect(":");
      expr = this.call(offset, "_?_:_", [expr, consequent, this.expression()]);
    }
    this.depth--;
    return expr;
  }

  private binary(level: number): Expr {
    const operators = BINARY_LEVELS[level];
    if (operators === undefined) return this.unary();
    const terms = [this.binary(level + 1)];
    const tokens: Token[] = [];
    while (operators.has(this.token.text)) {
      tokens.push(this.advance());
      terms.push(this.binary(level + 1));
    }
    const join = (index: number, left: Expr, right: Expr): Expr =>
      this.call(tokens[index]!.offset, operators.get(tokens[index]!.text)!, [left, right]);
    if (level > 1) return terms.reduce((left, right, index) => join(index - 1, left, right));
    // `&&` and `||` are associative, so a long chain becomes a shallow tree.
    const balance = (first: number, last: number): Expr => {
      const middle = (first + last) >> 1;
      return first === last ? terms[first]! : join(middle, balance(first, middle), balance(middle + 1, last));
    };
    return balance(0, terms.length - 1);
  }

  private unary(): Expr {
    const { text, offset } = this.token;
    if (text !== "!" && text !== "-") return this.member(this.primary());
    let count = 0;
    while (this.take(text)) count++;
    if (text === "-" && count === 1 && this.atSignedNumber()) return this.member(this.number(offset, true));
    const operand = this.member(this.primary());
    return count % 2 === 0 ? operand : this.call(offset, `${text}_`, [operand]);
  }

  private member(start: Expr): Expr {
    for (let expr = start; ;) {
      const { offset } = this.token;
      if (this.take(".")) {
        expr = this.selection(expr);
      } else if (this.take("[")) {
        const name = this.take("?") ? "_[?_]" : "_[_]";
        expr = this.call(offset, name, [expr, this.expression()]);
        this.expect("]");
      } else {
        const name = this.token.text === "{" ? qualifiedName(expr) : undefined;
        if (name === undefined || !this.startsMessage(start.offset)) return expr;
        expr = this.struct(start.offset, name);
      }
    }
  }

  private selection(operand: Expr): Expr {
    const optional = this.take("?");
    const { kind, offset } = this.token;
    const field = this.fieldName();
    if (optional) return this.call(offset, "_?._", [operand, this.literal(offset, field)]);
    if (kind === "name" && this.take("(")) return this.call(offset, field, this.arguments(), operand);
    return this.measured({ kind: "select", ...this.node(offset), operand, field, test: false });
  }

  private primary(): Expr {
    const { kind, text, offset, value } = this.token;
    if (kind === "name" || text === ".") return this.named();
    if (kind === "uint" || this.atSignedNumber()) return this.number(offset, false);
    if (kind === "string" || KEYWORD_VALUES.has(text)) {
      this.advance();
      return this.literal(offset, value ?? KEYWORD_VALUES.get(text)!);
    }
    if (this.take("-")) return this.atSignedNumber() ? this.number(offset, true) : this.unexpected("a number");
    if (this.take("[")) {
      const items = this.sequence("]", (optional): Item => ({ value: this.expression(), optional }));
      return this.measured({ kind: "list", ...this.node(offset), items });
    }
    if (this.take("{")) {
      const entries = this.sequence("}", (optional) => ({ key: this.expression(), ...this.entryValue(optional) }));
      return this.measured({ kind: "map", ...this.node(offset), entries });
    }
    if (!this.take("(")) this.unexpected("a value");
    const inner = this.expression();
    this.expect(")");
    return inner;
  }

  private named(): Expr {
    const { offset } = this.token;
    const root = this.take(".") ? "." : "";
    if (this.token.kind !== "name") this.unexpected("a name");
    const { text } = this.advance();
    if (RESERVED_WORDS.has(text) && !this.startsMessage(offset)) this.fail(offset, `'${text}' is a reserved word`);
    if (this.take("(")) return this.call(offset, root + text, this.arguments());
    return { kind: "identifier", ...this.node(offset), name: root + text };
  }

  /** Whether `a.b.c{` stands here. That name may start with a reserved word, and has no parentheses or backticks. */
  private startsMessage(offset: number): boolean {
    const ahead = new Lexer(this.source, offset);
    if (ahead.next().text === ".") ahead.next();
    let { text } = ahead.next();
    while (text === "." && ahead.next().kind === "name") text = ahead.next().text;
    return text === "{";
  }

  private struct(offset: number, name: string): Expr {
    this.expect("{");
    const fields = this.sequence("}", (optional) => {
      const place = this.token.offset;
      return { name: this.fieldName(), ...this.entryValue(optional), offset: place };
    });
    return this.measured({ kind: "struct", ...this.node(offset), name, fields });
  }

  private entryValue(optional: boolean): Node & Item {
    const node = this.node(this.token.offset);
    this.expect(":");
    return { ...node, value: this.expression(), optional };
  }

  private sequence<T>(close: string, item: (optional: boolean) => T): T[] {
    const items: T[] = [];
    if (!this.take(",")) {
      while (this.token.text !== close) {
        items.push(item(this.take("?")));
        if (!this.take(",")) break;
      }
    }
    if (!this.take(close)) this.unexpected(`',' or '${close}'`);
    return items;
  }

  private arguments(): Expr[] {
    const args: Expr[] = [];
    if (this.take(")")) return args;
    do args.push(this.expression());
    while (this.take(","));
    return this.take(")") ? args : this.unexpected("',' or ')'");
  }

  private fieldName(): string {
    if (this.token.kind === "quoted") return this.advance().text.slice(1, -1);
    return this.token.kind === "name" ? this.advance().text : this.unexpected("the name of a field");
  }

  private atSignedNumber(): boolean {
    return this.token.kind === "int" || this.token.kind === "double";
  }

  private number(offset: number, negative: boolean): Expr {
    const { kind, text } = this.advance();
    const outOfRange = (): never => this.fail(offset, `the number is out of the range of ${kind}`);
    if (kind === "double") {
      const value = negative ? -Number(text) : Number(text);
      return Number.isFinite(value) ? this.literal(offset, double(value)) : outOfRange();
    }
    const size = BigInt(kind === "uint" ? text.slice(0, -1) : text);
    if (kind === "uint") return size > MAX_UINT ? outOfRange() : this.literal(offset, new Uint(size));
    const value = negative ? -size : size;
    return value < MIN_INT || value > MAX_INT ? outOfRange() : this.literal(offset, normalizeInteger(value));
  }

  private literal(offset: number, value: Value): Expr {
    return { kind: "literal", ...this.node(offset), value };
  }

  private call(offset: number, name: string, args: Expr[], target?: Expr): Expr {
    const call = this.measured<Call>({ kind: "call", ...this.node(offset), name, args, ...(target && { target }) });
    const namespaced = target?.kind === "identifier" ? this.macros.get(`${target.name}.${name}`) : undefined;
    const member = target !== undefined && namespaced === undefined;
    const macro = (namespaced ?? this.macros.get(name))?.find(
      (each) => each.member === member && (each.arity ?? args.length) === args.length,
    );
    const expansion = macro?.expand(call, new ExprBuilder(this.source, offset, () => ++this.lastId));
    if (expansion === undefined) return call;
    this.heights[expansion.id] = this.heights[call.id]!;
    return { ...expansion, macro: call };
  }

  private node(offset: number): Node {
    return { id: ++this.lastId, offset };
  }

  private measured<T extends Expr>(expr: T): T {
    const height = 1 + childrenOf(expr).reduce((most, child) => Math.max(most, this.heights[child.id] ?? 0), 0);
    if (height > MAX_EXPRESSION_DEPTH) this.tooDeep(expr.offset);
    this.heights[expr.id] = height;
    return expr;
  }

  private advance(): Token {
    const token = this.token;
    this.token = this.lexer.next();
    return token;
  }

  private take(symbol: string): boolean {
    if (this.token.text !== symbol) return false;
    this.advance();
    return true;
  }

  private expect(symbol: string): void {
    if (!this.take(symbol)) this.unexpected(`'${symbol}'`);
  }

  private unexpected(wanted: string): never {
    const { kind, text, offset } = this.token;
    const found =
      kind === "end" ? "the end of the expression" : kind === "string" ? "a string" : `'${text.slice(0, 40)}'`;
    return this.fail(offset, `expected ${wanted} but found ${found}`);
  }

  private tooDeep(offset: number): never {
    return this.fail(offset, `the expression is nested more than ${MAX_EXPRESSION_DEPTH} levels deep`);
  }

  private fail(offset: number, message: string): never {
    throw syntaxError(this.source, offset, message);
  }
}
