import type { CheckedAst } from "../checker/checker.js";
import type { Declarations } from "../checker/declarations.js";
import { optionalContent, type Type } from "../checker/types.js";
import type { Overload } from "../library/declare.js";
import { LIST_COST, MAP_COST, STRUCT_COST } from "../runtime/literals.js";
import { shapeOf } from "../runtime/loop-shape.js";
import { sizeOf } from "../runtime/dispatch.js";
import { operandsOf, type Call, type Comprehension, type Expr } from "../syntax/ast.js";
import { exactly, product, Shapes, span, sum, UNKNOWN, upTo, type Range, type Shape, type SizeHints } from "./sizes.js";

interface Estimate extends Shape {
  readonly cost: Range;
}

const SIZED: ReadonlySet<Type["kind"]> = new Set(["string", "bytes", "list", "map", "dyn", "parameter"]);
const ACCESSES: ReadonlySet<string> = new Set(["_[_]", "_[?_]", "_?._"]);

function isSized(type: Type | undefined): boolean {
  return type === undefined || SIZED.has((optionalContent(type) ?? type).kind);
}

/** Arithmetic on sizes that have no bound can give NaN. */
function bounded(value: number): number {
  return Number.isNaN(value) ? Infinity : Math.max(0, value);
}

export function estimateCost(ast: CheckedAst, declarations: Declarations, hints: SizeHints): Range {
  return new Estimator(ast, declarations, new Shapes(hints)).estimate(ast.root).cost;
}

class Estimator {
  private readonly locals: { name: string; shape: Shape }[] = [];

  constructor(
    private readonly ast: CheckedAst,
    private readonly declarations: Declarations,
    private readonly shapes: Shapes,
  ) {}

  estimate(expr: Expr): Estimate {
    const estimate = this.infer(expr);
    return isSized(this.ast.types.get(expr.id)) ? estimate : { ...estimate, size: exactly(1) };
  }

  private infer(expr: Expr): Estimate {
    switch (expr.kind) {
      case "literal":
        return { cost: exactly(0), size: exactly(sizeOf(expr.value)), constant: true };
      case "identifier":
        return this.named(this.ast.names.get(expr.id) ?? expr.name);
      case "select": {
        const name = this.ast.names.get(expr.id);
        if (name !== undefined) return this.named(name);
        const operand = this.estimate(expr.operand);
        return {
          ...this.shapes.part(operand, expr.field, "@values"),
          cost: sum(operand.cost, exactly(expr.test ? 0 : 1)),
        };
      }
      case "call":
        return this.call(expr);
      case "list":
        return this.aggregate(
          LIST_COST,
          expr.items,
          expr.items.map(({ value }) => value),
        );
      case "map":
        return this.aggregate(
          MAP_COST,
          expr.entries,
          expr.entries.flatMap(({ key, value }) => [key, value]),
        );
      case "struct": {
        const costs = expr.fields.map(({ value }) => this.estimate(value).cost);
        return { ...UNKNOWN, cost: costs.reduce((a, b) => sum(a, b), exactly(STRUCT_COST)) };
      }
      case "comprehension":
        return this.loop(expr);
    }
  }

  private named(name: string): Estimate {
    const local = this.locals.findLast((each) => each.name === name);
    const value = local ? undefined : this.declarations.findName(`.${name}`)?.value;
    if (value !== undefined) return { cost: exactly(0), size: exactly(sizeOf(value)), constant: true };
    return { ...(local?.shape ?? this.shapes.hinted(name)), constant: false, cost: exactly(1) };
  }

  private aggregate(base: number, items: readonly { optional: boolean }[], parts: readonly Expr[]): Estimate {
    const estimates = parts.map((part) => this.estimate(part));
    const constant = estimates.every((each) => each.constant);
    return {
      cost: estimates.reduce((total, { cost }) => sum(total, cost), exactly(constant ? 0 : base)),
      size: { min: items.filter(({ optional }) => !optional).length, max: items.length },
      inner: this.shapes.anyOf(estimates),
      constant,
    };
  }

  private call(expr: Call): Estimate {
    const resolved = this.declarations.findCall(expr);
    const written = resolved?.operands ?? operandsOf(expr);
    const operands = written.map((operand) => this.estimate(operand));
    const [first, second, third] = operands as [Estimate, Estimate, Estimate];
    if (expr.name === "_?_:_")
      return { ...this.shapes.anyOf([second, third]), cost: sum(first.cost, span(second.cost, third.cost)) };
    if (["_&&_", "_||_", "or", "orValue"].includes(expr.name)) {
      return { ...this.shapes.anyOf([first, second]), cost: sum(first.cost, upTo(second.cost)) };
    }
    const before = sum(...operands.map(({ cost }) => cost));
    if (ACCESSES.has(expr.name)) {
      const field = written[1]?.kind === "literal" && typeof written[1].value === "string" ? [written[1].value] : [];
      return { ...this.shapes.part(first, ...field, "@items", "@values"), cost: sum(before, exactly(1)) };
    }
    const overloads = this.ast.overloads.get(expr.id) ?? [];
    const outcomes = overloads.map((overload) => this.outcome(overload, operands, overloads.length > 1));
    const constant = resolved?.callable.fold !== undefined && operands.every((each) => each.constant);
    const own = constant ? exactly(0) : outcomes.map(({ cost }) => cost).reduce(span);
    return { ...this.shapes.anyOf(outcomes), constant, cost: sum(before, own) };
  }

  private outcome(overload: Overload, operands: readonly Shape[], ambiguous: boolean): Estimate {
    const { parameters, result, cost, bounds, cheapIfAmbiguous } = overload;
    const sizes = operands.map(({ size }, i) => (isSized(parameters[i]) ? size : exactly(1)));
    const least = cost?.(...sizes.map(({ min }) => min)) ?? 1;
    const most = bounded(cost?.(...sizes.map(({ max }) => max)) ?? 1);
    const itemSize = (i: number): number =>
      isSized(parameters[i]?.parameters.at(-1)) ? this.shapes.part(operands[i]!, "@items", "@values").size.max : 1;
    const declared = bounds?.(...sizes.map(({ max }, i) => ({ size: max, item: itemSize(i) }))) ?? {};
    const derived = this.resultShape(parameters, result, operands);
    return {
      ...derived,
      ...(declared.size !== undefined && { size: { min: 0, max: bounded(declared.size) } }),
      ...(declared.item !== undefined && { inner: { size: { min: 0, max: bounded(declared.item) } } }),
      cost:
        ambiguous && cheapIfAmbiguous
          ? { min: Math.min(1, least), max: Math.max(1, most) }
          : { min: least, max: most + bounded(declared.cost ?? 0) },
    };
  }

  /** A type parameter in the result can only hold what the operands held, so their shapes carry over. */
  private resultShape(parameters: readonly Type[], result: Type, operands: readonly Shape[]): Shape {
    const content = optionalContent(result) ?? result;
    if (content.kind === "list")
      return { ...UNKNOWN, inner: this.resultShape(parameters, content.parameters[0]!, operands) };
    if (content.kind !== "parameter") return isSized(content) ? UNKNOWN : { size: exactly(1) };
    const sources = parameters.flatMap((parameter, i): Shape[] => {
      const given = optionalContent(parameter) ?? parameter;
      if (given.name === content.name) return [operands[i]!];
      const holds = given.kind === "list" && given.parameters[0]!.name === content.name && operands[i]!.size.max > 0;
      return holds ? [this.shapes.part(operands[i]!, "@items")] : [];
    });
    return this.shapes.anyOf(sources);
  }

  private loop(loop: Comprehension): Estimate {
    const range = this.estimate(loop.range);
    const init = this.estimate(loop.init);
    const shape = shapeOf(loop);
    const outer = this.locals.length;
    // Of what an accumulator holds between turns nothing is known, but the standard macros never look.
    this.locals.push({ name: loop.accumulator, shape: shape.kind === "general" ? UNKNOWN : init });
    const result = this.estimate(loop.result);
    const item = this.shapes.part(range, "@items", loop.variable2 === undefined ? "@keys" : "@values");
    this.locals.push({
      name: loop.variable,
      shape: loop.variable2 === undefined ? item : this.shapes.part(range, "@keys"),
    });
    if (loop.variable2 !== undefined) this.locals.push({ name: loop.variable2, shape: item });
    const turn = shape.kind === "bind" ? undefined : this.turn(loop, shape);
    this.locals.length = outer;
    if (turn === undefined) return { ...result, constant: false, cost: sum(upTo(init.cost), result.cost) };
    const turns = shape.kind === "quantifier" ? { ...range.size, min: Math.min(1, range.size.min) } : range.size;
    const cost = sum(range.cost, init.cost, product(turns, turn.cost), result.cost);
    return shape.kind === "general"
      ? { ...UNKNOWN, cost }
      : { cost, size: product(turns, turn.size), inner: turn.inner };
  }

  /** The cost of one turn, with how much it adds to the result. Each part is looked at once, or nesting would blow up. */
  private turn(loop: Comprehension, shape: ReturnType<typeof shapeOf>): Estimate {
    if (shape.kind !== "collect" && shape.kind !== "insert") {
      return {
        ...UNKNOWN,
        cost: sum(this.estimate(loop.condition).cost, this.estimate(loop.step).cost, { min: 0, max: 1 }),
      };
    }
    const parts = (shape.kind === "collect" ? [shape.item] : shape.entry).map((part) => this.estimate(part));
    const adding = sum(...parts.map(({ cost }) => cost), { min: 2, max: shape.kind === "collect" ? 2 + LIST_COST : 2 });
    const filter = shape.filter && sum(this.estimate(shape.filter).cost, { min: 0, max: 1 });
    const merges = shape.kind === "insert" && parts.length === 1;
    const size = merges ? parts[0]!.size : exactly(1);
    const inner = merges ? parts[0]!.inner : this.shapes.anyOf(parts);
    return filter ? { cost: sum(filter, upTo(adding)), size: upTo(size), inner } : { cost: adding, size, inner };
  }
}
