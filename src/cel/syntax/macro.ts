import type { Value } from "../values/value.js";
import type { Call, Comprehension, Expr } from "./ast.js";
import { syntaxError } from "./error.js";

/** The name of a comprehension's accumulator. No source can spell it. */
export const ACCUMULATOR = "@result";

export interface Macro {
  /** A namespace may come first, as in `cel.bind`; such a macro is not a member. */
  readonly name: string;
  readonly member: boolean;
  /** How many arguments it takes; any number if absent. */
  readonly arity?: number;
  /** The expansion, or `undefined` to leave the call as it is. */
  readonly expand: (call: Call, build: ExprBuilder) => Expr | undefined;
}

/** Makes the nodes of an expansion, all at the place of the macro's call. */
export class ExprBuilder {
  constructor(
    private readonly source: string,
    private readonly offset: number,
    private readonly nextId: () => number,
  ) {}

  literal(value: Value): Expr {
    return { kind: "literal", id: this.nextId(), offset: this.offset, value };
  }

  identifier(name: string): Expr {
    return { kind: "identifier", id: this.nextId(), offset: this.offset, name };
  }

  accumulator(): Expr {
    return this.identifier(ACCUMULATOR);
  }

  select(operand: Expr, field: string, test: boolean = false): Expr {
    return { kind: "select", id: this.nextId(), offset: this.offset, operand, field, test };
  }

  call(name: string, ...args: Expr[]): Expr {
    return { kind: "call", id: this.nextId(), offset: this.offset, name, args };
  }

  method(target: Expr, name: string, ...args: Expr[]): Expr {
    return { kind: "call", id: this.nextId(), offset: this.offset, name, target, args };
  }

  list(values: readonly Expr[] = []): Expr {
    const items = values.map((value) => ({ value, optional: false }));
    return { kind: "list", id: this.nextId(), offset: this.offset, items };
  }

  emptyMap(): Expr {
    return { kind: "map", id: this.nextId(), offset: this.offset, entries: [] };
  }

  comprehension(parts: Omit<Comprehension, "kind" | "id" | "offset">): Expr {
    return { kind: "comprehension", id: this.nextId(), offset: this.offset, ...parts };
  }

  /** `result` with `name` standing for `value`. The standard AST says that with a loop over nothing. */
  bind(name: string, value: Expr, result: Expr): Expr {
    const never = { variable: "#unused", range: this.list(), condition: this.literal(false) };
    return this.comprehension({ ...never, accumulator: name, init: value, step: this.identifier(name), result });
  }

  /** The name in an argument that declares a variable. */
  variableName(expr: Expr): string {
    if (expr.kind !== "identifier") this.fail(expr, "expected the name of a variable here");
    // Kubernetes lets `.x` be declared, but `.x` always reads a global. No source can spell this name.
    return expr.name.startsWith(".") ? `#${expr.name}` : expr.name;
  }

  fail(at: Expr, message: string): never {
    throw syntaxError(this.source, at.offset, message);
  }
}
