import { didYouMean, type Diagnostic } from "../../json/index.js";
import type { Overload } from "../library/declare.js";
import { qualifiedName } from "../syntax/ast.js";
import type { Ast, Call, Comprehension, Expr, Item, Node, Select, StructLiteral } from "../syntax/ast.js";
import { expressionDiagnostic } from "../syntax/error.js";
import { typeNameOf } from "../values/adopt.js";
import { UNMETERED, type Meter } from "../values/value.js";
import { overloadsFor, type Declarations } from "./declarations.js";
import { noOverloadMessage } from "./messages.js";
import { BOOL, BYTES, DOUBLE, DYN, ERROR, INT, NULL, STRING, UINT } from "./types.js";
import { formatType, listOf, mapOf, optionalContent, optionalOf, type Type } from "./types.js";
import { moreGeneral, sameType, Unifier } from "./unifier.js";

export interface TypeDiagnostic extends Diagnostic {
  readonly code: "unknown-name" | "unknown-function" | "unknown-field" | "mismatch";
  /** The id of the node that is wrong. */
  readonly node: number;
}

export interface CheckedAst extends Ast {
  /** By node id. The inner nodes of a qualified name have none. */
  readonly types: ReadonlyMap<number, Type>;
  /** By node id: the full name of each variable, constant, type and function. */
  readonly names: ReadonlyMap<number, string>;
  /** By node id: the overloads that a call may reach. */
  readonly overloads: ReadonlyMap<number, readonly Overload[]>;
  readonly diagnostics: readonly TypeDiagnostic[];
}

const LITERAL_TYPES = new Map(
  [NULL, BOOL, INT, UINT, DOUBLE, STRING, BYTES].map((type): [string, Type] => [type.name, type]),
);

/** More would be noise, and each suggestion takes a search. */
const MAX_DIAGNOSTICS = 100;

/** It throws `Failure` if the meter runs out. */
export function check(ast: Ast, declarations: Declarations, meter: Meter = UNMETERED): CheckedAst {
  return new Checker(ast, declarations, new Unifier(meter)).run();
}

class Checker {
  private readonly types = new Map<number, Type>();
  private readonly names = new Map<number, string>();
  private readonly overloads = new Map<number, readonly Overload[]>();
  private readonly diagnostics: TypeDiagnostic[] = [];
  private readonly locals: { name: string; type: Type }[] = [];

  constructor(
    private readonly ast: Ast,
    private readonly declarations: Declarations,
    private readonly unifier: Unifier,
  ) {}

  run(): CheckedAst {
    this.visit(this.ast.root);
    const { types, names, overloads, diagnostics } = this;
    for (const [id, type] of types) types.set(id, this.unifier.resolve(type, true));
    return { root: this.ast.root, source: this.ast.source, types, names, overloads, diagnostics };
  }

  private visit(expr: Expr): Type {
    const type = this.unifier.resolve(this.infer(expr));
    this.types.set(expr.id, type);
    return type;
  }

  private infer(expr: Expr): Type {
    switch (expr.kind) {
      case "literal":
        return LITERAL_TYPES.get(typeNameOf(expr.value)) ?? DYN;
      case "identifier":
        return this.named(expr) ?? this.unknownName(expr, expr.name);
      case "select":
        return this.named(expr) ?? this.select(expr);
      case "call":
        return this.call(expr);
      case "list":
        return listOf(this.join(expr.items.map((item) => this.item(item))));
      case "map": {
        const entries = expr.entries.map((entry) => [this.visit(entry.key), this.item(entry)] as const);
        return mapOf(this.join(entries.map(([key]) => key)), this.join(entries.map(([, value]) => value)));
      }
      case "struct":
        return this.struct(expr);
      case "comprehension":
        return this.comprehension(expr);
    }
  }

  /** A local variable hides every longer name that starts with it. */
  private named(expr: Expr): Type | undefined {
    const name = qualifiedName(expr);
    if (name === undefined) return undefined;
    const [head] = name.split(".", 1);
    const local = this.locals.findLast((each) => each.name === head);
    const found =
      local === undefined ? this.declarations.findName(name) : expr.kind === "identifier" ? local : undefined;
    if (found !== undefined) this.names.set(expr.id, found.name);
    return found?.type;
  }

  private unknownName(at: Node, name: string): Type {
    return this.report(at, "unknown-name", () => {
      const { variables, index } = this.declarations;
      const known = [...this.locals.map((local) => local.name), ...variables.keys(), ...index.constants.keys()];
      return `undeclared reference to '${name}'${didYouMean(name, known)}`;
    });
  }

  private select(expr: Select): Type {
    const type = this.field(expr, this.visit(expr.operand), expr.field, false);
    return expr.test ? BOOL : type;
  }

  /** A selection from an optional is optional too. */
  private field(at: Node, operand: Type, name: string, optional: boolean): Type {
    const content = optionalContent(operand);
    const type = this.fieldType(at, content ?? operand, name);
    return optional || content !== undefined ? optionalOf(type) : type;
  }

  private fieldType(at: Node, owner: Type, name: string): Type {
    if (owner.kind === "map") return owner.parameters[1]!;
    if (owner.kind === "error") return ERROR;
    if (owner.kind === "dyn" || owner.kind === "parameter") {
      this.unifier.agree([DYN], [owner]);
      return DYN;
    }
    const { fields } = owner;
    if (fields === undefined) {
      return this.report(at, "mismatch", () => `a value of type ${formatType(owner)} has no fields, so no '${name}'`);
    }
    const message = (): string => `undefined field '${name}' in ${owner.name}${didYouMean(name, fields.keys())}`;
    return fields.get(name) ?? this.report(at, "unknown-field", message);
  }

  private call(expr: Call): Type {
    const resolved = this.declarations.findCall(expr);
    if (resolved === undefined) return this.unknownFunction(expr);
    const { callable, member, operands } = resolved;
    const given = operands.map((operand) => this.visit(operand));
    const candidates = overloadsFor(resolved);
    this.names.set(expr.id, callable.name);
    const [, field] = operands;
    if (callable.name === "_?._" && field?.kind === "literal" && typeof field.value === "string") {
      this.overloads.set(expr.id, candidates);
      return this.field(expr, given[0]!, field.value, true);
    }
    let result: Type | undefined;
    const matches = candidates.filter((overload) => {
      const [returned, ...wanted] = this.unifier.instantiate([overload.result, ...overload.parameters]);
      if (!this.unifier.agree(given.slice(0, wanted.length), wanted)) return false;
      const type = this.unifier.resolve(returned!);
      result = result === undefined || sameType(result, type) ? type : DYN;
      return true;
    });
    this.overloads.set(expr.id, matches);
    const shown = (): string[] => given.map((type) => formatType(this.unifier.resolve(type, true)));
    return result ?? this.report(expr, "mismatch", () => noOverloadMessage(callable, member, shown()));
  }

  private unknownFunction(expr: Call): Type {
    const { functions, macros } = this.declarations.index;
    const namespace = expr.target && qualifiedName(expr.target);
    const known = [...functions.keys(), ...macros.keys()];
    const namespaced = namespace !== undefined && known.some((name) => name.startsWith(`${namespace}.`));
    if (expr.target !== undefined && !namespaced) this.visit(expr.target);
    const name = namespaced ? `${namespace}.${expr.name}` : expr.name;
    // The arguments go unchecked: if a macro was meant, the variable that it declares would be reported too.
    return this.report(expr, "unknown-function", () =>
      macros.has(name)
        ? `the macro '${name}' cannot be called this way, with ${expr.args.length} argument(s)`
        : `undeclared reference to the function '${name}'${didYouMean(name, known)}`,
    );
  }

  private item({ value, optional }: Item): Type {
    const type = this.visit(value);
    if (!optional || type.kind === "dyn" || type.kind === "error") return type;
    return optionalContent(type) ?? this.mismatch(value, "an optional", type);
  }

  /** Items that do not agree make a list or map of `dyn`. */
  private join(types: readonly Type[]): Type {
    if (types.length === 0) return this.unifier.fresh();
    return types.reduce((a, b) => (this.unifier.agree([a], [b]) ? moreGeneral(a, b) : DYN));
  }

  private struct(expr: StructLiteral): Type {
    const struct = this.declarations.findStruct(expr.name);
    if (struct !== undefined) this.names.set(expr.id, struct.name);
    const owner = struct && { ...struct.type, kind: "object" as const, name: struct.name, fields: struct.fields };
    const result = struct?.type ?? this.unknownName(expr, expr.name);
    for (const field of expr.fields) {
      const given = this.item(field);
      const wanted = this.fieldType(field, owner ?? ERROR, field.name);
      if (!this.unifier.agree([given], [wanted])) this.mismatch(field.value, formatType(wanted), given);
    }
    return result;
  }

  private comprehension(expr: Comprehension): Type {
    const [key, value] = this.rangeTypes(expr);
    const outer = this.locals.length;
    const accumulator = this.visit(expr.init);
    this.locals.push({ name: expr.accumulator, type: accumulator }, { name: expr.variable, type: key });
    if (expr.variable2 !== undefined) this.locals.push({ name: expr.variable2, type: value });
    this.expect(expr.condition, BOOL);
    this.expect(expr.step, accumulator);
    this.locals.length = outer + 1;
    const result = this.visit(expr.result);
    this.locals.length = outer;
    return result;
  }

  private rangeTypes(expr: Comprehension): [first: Type, second: Type] {
    const range = this.visit(expr.range);
    const [first = DYN, second = DYN] = range.parameters;
    if (range.kind === "list") return [expr.variable2 === undefined ? first : INT, first];
    if (range.kind === "map") return [first, second];
    if (range.kind === "dyn" || range.kind === "parameter") {
      this.unifier.agree([DYN], [range]);
      return [DYN, DYN];
    }
    if (range.kind !== "error") this.mismatch(expr.range, "a list or a map", range);
    return [ERROR, ERROR];
  }

  private expect(expr: Expr, wanted: Type): void {
    const given = this.visit(expr);
    if (!this.unifier.agree([given], [wanted])) this.mismatch(expr, formatType(wanted), given);
  }

  private mismatch(at: Node, wanted: string, given: Type): Type {
    return this.report(
      at,
      "mismatch",
      () => `expected ${wanted} but found ${formatType(this.unifier.resolve(given, true))}`,
    );
  }

  private report(at: Node, code: TypeDiagnostic["code"], message: () => string): Type {
    if (this.diagnostics.length < MAX_DIAGNOSTICS) {
      this.diagnostics.push({ ...expressionDiagnostic(this.ast.source, at.offset, message()), code, node: at.id });
    }
    return ERROR;
  }
}
