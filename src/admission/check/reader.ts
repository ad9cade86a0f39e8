import { BOOL, DOUBLE, DYN, INT, NULL, type Value } from "../../cel/index.js";
import { typeNameOf, type Call, type Expr } from "../../cel/internal.js";
import type { Expression, Site } from "../../template/index.js";
import { fragmentEnvironment } from "../compile/environment.js";
import { comparisonProblem, equality, resultOf } from "./calls.js";
import { fieldOf } from "./fields.js";
import { readLoop } from "./loops.js";
import type { Run } from "./run.js";
import {
  ABSENT,
  ANY_MAP,
  behind,
  contentOf,
  either,
  Guard,
  isOptional,
  itemOf,
  list,
  nounOf,
  optional,
} from "./shape.js";
import { text, truth, UNKNOWN, valueOf, type FragmentCall, type Shape, type Spot } from "./shape.js";

/** The names that one template, or one call of a fragment, sees. */
export interface Frame {
  readonly names: ReadonlyMap<string, Shape>;
  readonly namespace: string | undefined;
  readonly call?: FragmentCall;
}

let environment: ReturnType<typeof fragmentEnvironment> | undefined;

export function literalShape(value: Value): Shape {
  if (typeof value === "string") return text(value);
  if (typeof value === "boolean") return truth(value);
  if (value === null) return { type: NULL };
  const type = typeNameOf(value) === "int" ? INT : typeNameOf(value) === "double" ? DOUBLE : DYN;
  return { type, constant: typeof value === "number" ? value : undefined };
}

/** Works out the shape of an expression for one kind, and notes what is wrong on the way. */
export class Reader {
  private readonly locals: [string, Shape][] = [];
  private readonly site: Site;
  /** The strongest guard among the operands of the node that is being read. */
  private guard: number = Guard.None;

  constructor(
    readonly run: Run,
    private readonly frame: Frame,
    expression: Expression,
  ) {
    this.site = expression.site;
  }

  read(expr: Expr): Shape {
    if (!this.run.spend()) return UNKNOWN;
    const outer = this.guard;
    this.guard = Guard.None;
    const shape = this.infer(expr);
    const guard = Math.max(this.guard, shape.guard ?? Guard.None);
    this.guard = Math.max(outer, guard);
    const at = shape.at && !shape.schema ? behind(shape.at, this.run.guard) : this.spot(expr);
    return { ...shape, guard, at };
  }

  /** Reads with more names in scope. */
  with(names: readonly [string, Shape][], read: () => Shape): Shape {
    this.locals.push(...names);
    const shape = read();
    this.locals.length -= names.length;
    return shape;
  }

  condition(expr: Expr): Shape {
    const shape = this.read(expr);
    this.run.expect(this.spot(expr), shape, "a boolean");
    return shape;
  }

  spot(node: { readonly offset: number }): Spot {
    return { node, site: this.site, offset: node.offset, call: this.frame.call, guard: this.run.guard };
  }

  private infer(expr: Expr): Shape {
    switch (expr.kind) {
      case "literal":
        return literalShape(expr.value);
      case "identifier":
        return this.locals.findLast(([name]) => name === expr.name)?.[1] ?? this.frame.names.get(expr.name) ?? UNKNOWN;
      case "select": {
        const owner = this.read(expr.operand);
        return expr.test ? this.presence(expr, owner, expr.field) : this.field(expr, owner, expr.field, false);
      }
      case "call":
        return this.call(expr);
      case "list":
        return list(
          expr.items.map((item) => this.item(item)),
          !expr.items.some((item) => item.optional),
        );
      case "map": {
        const entries = expr.entries.map((entry) => {
          const { constant } = this.read(entry.key);
          const key = typeof constant === "string" ? constant : undefined;
          return { key, value: this.item(entry), at: this.spot(entry.key) };
        });
        return { type: ANY_MAP, entries };
      }
      case "struct": {
        const entries = expr.fields.map((field) => ({
          key: field.name,
          value: this.item(field),
          at: this.spot(field),
        }));
        return { type: ANY_MAP, entries, struct: expr.name };
      }
      case "comprehension":
        return readLoop(this, expr);
    }
  }

  private item(item: { readonly value: Expr; readonly optional: boolean }): Shape {
    const shape = this.read(item.value);
    return item.optional ? { ...contentOf(shape), constant: undefined, at: shape.at } : shape;
  }

  private presence(expr: Expr, owner: Shape, name: string): Shape {
    const { absent, guard } = this.field(expr, owner, name, true);
    return { ...truth(absent ? false : undefined), guard };
  }

  private field(expr: Expr, owner: Shape, name: string, asked: boolean): Shape {
    if (owner.absent) return ABSENT;
    const wrapped = asked || isOptional(owner);
    const found = fieldOf(isOptional(owner) ? contentOf(owner) : owner, name);
    const shape = this.run.settle(this.spot(expr), found, wrapped ? Guard.Asked : Guard.None);
    if (!wrapped) return shape;
    return typeof found === "function"
      ? ABSENT
      : { ...optional(shape), guard: Math.max(Guard.Tested, shape.guard ?? 0) };
  }

  private call(expr: Call): Shape {
    const [first, second, third] = expr.args as [Expr, Expr, Expr];
    if (expr.name === "_&&_" || expr.name === "_||_") {
      const tests = expr.args.map((arg) => (): Shape => this.condition(arg));
      return this.run.junction(tests, expr.name === "_||_");
    }
    if (expr.name === "_?_:_") return this.choice(this.condition(first), second, third);
    // A fragment's functions include all that a template or one of Kubernetes' policies has.
    const resolved = (environment ??= fragmentEnvironment()).declarations.findCall(expr);
    if (resolved === undefined) return UNKNOWN;
    const operands = resolved.operands.map((operand) => this.read(operand));
    const [a = UNKNOWN, b = UNKNOWN] = operands;
    switch (expr.name) {
      case "_?._":
      case "_[_]":
      case "_[?_]":
        return this.index(expr, a, b);
      case "_==_":
      case "_!=_": {
        this.run.note(this.spot(expr), comparisonProblem(a, b), { mild: true });
        const equal = equality(a, b);
        return truth(equal === undefined ? undefined : equal === (expr.name === "_==_"));
      }
      case "@in":
        return this.membership(expr, a, b) ?? this.run.settle(this.spot(expr), resultOf(resolved, operands));
      case "fragment":
        return this.fragment(expr, operands);
      default:
        return this.run.settle(this.spot(expr), resultOf(resolved, operands));
    }
  }

  private choice(test: Shape, ifTrue: Expr, ifFalse: Expr): Shape {
    const yes = this.run.assuming(test, true, () => this.read(ifTrue));
    const no = this.run.assuming(test, false, () => this.read(ifFalse));
    return test.constant === undefined ? either([yes, no]) : test.constant ? yes : no;
  }

  private index(expr: Call, owner: Shape, key: Shape): Shape {
    const asked = expr.name !== "_[_]";
    if (typeof key.constant === "string") return this.field(expr, owner, key.constant, asked);
    if (owner.absent) return ABSENT;
    const whole = isOptional(owner) ? contentOf(owner) : owner;
    const exact = whole.exact && typeof key.constant === "number" ? (whole.items![key.constant] ?? UNKNOWN) : undefined;
    const shape = exact ?? (whole.type.kind === "list" ? itemOf(whole) : valueOf(whole));
    return asked || isOptional(owner) ? optional(shape) : shape;
  }

  private membership(expr: Call, item: Shape, whole: Shape): Shape | undefined {
    if (nounOf(whole.type) === "an object") {
      return typeof item.constant === "string" ? this.presence(expr, whole, item.constant) : { type: BOOL };
    }
    if (!whole.exact) return undefined;
    for (const each of whole.items!) this.run.note(each.at!, enumOnly(each, item), { mild: true });
    const equal = whole.items!.map((each) => equality(each, item));
    return truth(equal.includes(true) || (equal.includes(undefined) ? undefined : false));
  }

  private fragment(expr: Call, operands: readonly Shape[]): Shape {
    const at = this.spot(expr);
    if (expr.target === undefined) return this.run.fragment(operands[0]!, operands.slice(1), at, this.frame);
    const [target, name, ...args] = operands as [Shape, Shape, ...Shape[]];
    const items = isOptional(target) ? contentOf(target) : target;
    this.run.expect(at, items, "a list");
    const results = list([this.run.fragment(name, [itemOf(items), ...args], at, this.frame)]);
    return isOptional(target) ? optional(results) : results;
  }
}

/** A list may well mix types, so only a word that the schema rules out is a slip. */
function enumOnly(listed: Shape, item: Shape): (() => string) | undefined {
  return listed.type === item.type ? comparisonProblem(listed, item) : undefined;
}
