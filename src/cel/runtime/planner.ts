import { DiagnosticError, type Diagnostic } from "../../json/index.js";
import type { CheckedAst } from "../checker/checker.js";
import { overloadsFor, type Declarations, type ResolvedCall } from "../checker/declarations.js";
import type { Overload } from "../library/declare.js";
import { qualifiedName, type Ast, type Call, type Expr, type Select } from "../syntax/ast.js";
import { expressionDiagnostic } from "../syntax/error.js";
import { Failure } from "../values/failure.js";
import { isList, isPlainMap, type Meter, type Value } from "../values/value.js";
import { Dispatcher } from "./dispatch.js";
import { DEFAULT_COST_LIMIT, Evaluation, type Plan } from "./evaluation.js";
import { listStep, mapStep, structStep } from "./literals.js";
import { loopStep } from "./loops.js";
import { interned, pathStep, presenceStep, variableStep } from "./selects.js";

/** A compiled expression. It throws `Failure`. */
export type Step = (evaluation: Evaluation) => Value;

/** A stretch of steps that run together, so that their fixed cost is charged in one go. */
export interface Region {
  readonly step: Step;
  readonly cost: number;
}

/** Literals and logic are free in Kubernetes. A long run of them must not be, or a loop over it has no bound. */
const FREE_NODES_PER_UNIT = 6;

interface Local {
  readonly name: string;
  readonly slot: number;
  /** Gives the value while the slot is empty. */
  readonly fill: Step | undefined;
}

/** Compiles an AST to closures. Without types, every mistake waits until the step that has it runs. */
export function plan(ast: Ast | CheckedAst, declarations: Declarations, meter: Meter = compileMeter()): Plan {
  return new Planner(ast, declarations, meter).run();
}

/** Bounds the work of every `prepare` together, such as compiling constant patterns. Expressions may share one. */
export function compileMeter(): Meter {
  return new Evaluation({ budget: 2 * DEFAULT_COST_LIMIT });
}

export class Planner {
  private readonly checked: CheckedAst | undefined;
  private readonly diagnostics: Diagnostic[] = [];
  private readonly constants = new Map<unknown, Value>();
  private readonly locals: Local[] = [];
  private localCount = 0;
  private cost = 0;
  private nodes = 0;

  constructor(
    private readonly ast: Ast | CheckedAst,
    private readonly declarations: Declarations,
    private readonly meter: Meter,
  ) {
    this.checked = "overloads" in ast ? ast : undefined;
  }

  run(): Plan {
    const { step, cost } = this.region(this.ast.root);
    if (this.diagnostics.length > 0) throw new DiagnosticError(this.diagnostics);
    return { step, cost, localCount: this.localCount };
  }

  /** Plans an expression that runs whenever the current region does. */
  plan(expr: Expr): Step {
    const nodes = ++this.nodes;
    const step = this.stepFor(expr);
    if (this.constants.has(step)) this.nodes = nodes;
    return step;
  }

  /** Plans an expression that may not run, or may run many times. The caller charges its cost. */
  region(expr: Expr, extraCost: number = 0): Region {
    const { cost: outerCost, nodes: outerNodes } = this;
    this.cost = this.nodes = 0;
    const step = this.plan(expr);
    const cost = extraCost + Math.max(this.cost, Math.floor(this.nodes / FREE_NODES_PER_UNIT));
    // An empty region still takes a call, so its nodes count toward the one around it.
    this.nodes = outerNodes + (cost === 0 ? this.nodes : 0);
    this.cost = outerCost;
    return { step, cost };
  }

  /** A region that charges for itself. */
  branch(expr: Expr): Step {
    const { step, cost } = this.region(expr);
    if (cost === 0) return step;
    return (evaluation) => {
      evaluation.charge(cost);
      return step(evaluation);
    };
  }

  /** Adds to the fixed cost of the current region. */
  charge(units: number): void {
    this.cost += units;
  }

  constant(value: Value): Step {
    // Every run shares the value, so no caller may change it.
    const shared =
      typeof value === "string" ? interned(value) : isList(value) || isPlainMap(value) ? Object.freeze(value) : value;
    const step: Step = () => shared;
    this.constants.set(step, shared);
    return step;
  }

  constantOf(step: unknown): Value | undefined {
    return this.constants.get(step);
  }

  /** The step as a constant if all its parts are; otherwise the step itself, at this cost. */
  foldOrCharge(parts: readonly unknown[], cost: number, step: Step, onFailure?: (failure: Failure) => void): Step {
    if (parts.every((part) => this.constants.has(part))) {
      const value = attempt(() => new Evaluation().run({ step, cost: 0, localCount: 0 }, {}), onFailure);
      if (value !== undefined) return this.constant(value);
    }
    this.charge(cost);
    return step;
  }

  /** Plans `body` with a variable in scope, whose value is in the slot of `Evaluation.locals` that it is given. */
  withLocal<T>(name: string, body: (slot: number) => T, fill?: Step): T {
    const slot = this.localCount++;
    this.locals.push({ name, slot, fill });
    const result = body(slot);
    this.locals.pop();
    return result;
  }

  /** For a function's own `plan`: the ordinary way to make the call, where its fast path does not apply. */
  dispatcher(call: Call): Dispatcher {
    const resolved = this.declarations.findCall(call)!;
    return new Dispatcher({ ...resolved, overloads: this.overloadsOf(call, resolved), offset: call.offset });
  }

  private overloadsOf(call: Call, resolved: ResolvedCall): readonly Overload[] {
    return this.checked?.overloads.get(call.id) ?? overloadsFor(resolved);
  }

  private stepFor(expr: Expr): Step {
    switch (expr.kind) {
      case "literal":
        return this.constant(expr.value);
      case "identifier":
        return this.local(expr.name) ?? this.global(expr) ?? this.undeclared(expr, expr.name);
      case "select":
        return expr.test ? presenceStep(this.plan(expr.operand), expr) : (this.global(expr) ?? this.select(expr));
      case "call":
        return this.call(expr);
      case "list":
        return listStep(this, expr);
      case "map":
        return mapStep(this, expr);
      case "struct": {
        const struct = this.declarations.findStruct(expr.name);
        return struct ? structStep(this, expr, struct) : failing(`unknown type '${expr.name}'`, expr.offset);
      }
      case "comprehension":
        return loopStep(this, expr);
    }
  }

  private local(name: string): Step | undefined {
    const local = this.locals.findLast((each) => each.name === name);
    if (local === undefined) return undefined;
    const { slot, fill } = local;
    this.charge(1);
    if (fill === undefined) return (evaluation) => evaluation.locals[slot]!;
    return (evaluation) => {
      const value = evaluation.locals[slot];
      return value === undefined ? (evaluation.locals[slot] = fill(evaluation)) : value;
    };
  }

  /** The name that the expression spells, unless it starts with a local variable. */
  private globalName(expr: Expr): string | undefined {
    const name = qualifiedName(expr);
    const head = name?.split(".", 1)[0];
    return this.locals.some((local) => local.name === head) ? undefined : name;
  }

  private global(expr: Expr): Step | undefined {
    const name = this.globalName(expr);
    const found = name === undefined ? undefined : this.declarations.findName(name);
    if (found === undefined) return undefined;
    if (found.value !== undefined) return this.constant(found.value);
    this.charge(1);
    return variableStep([found.name], expr.offset);
  }

  /** Unchecked, a name may be bound without having been declared. */
  private undeclared(expr: Expr, name: string, otherwise?: Step): Step {
    if (otherwise === undefined) this.charge(1);
    return variableStep(this.declarations.candidates(name), expr.offset, otherwise);
  }

  private select(expr: Select): Step {
    const selects = [expr];
    let { operand } = expr;
    while (this.checked && operand.kind === "select" && !operand.test && !this.checked.names.has(operand.id)) {
      selects.unshift(operand);
      operand = operand.operand;
    }
    this.charge(selects.length);
    const step = pathStep(this.plan(operand), selects);
    const name = this.checked ? undefined : this.globalName(expr);
    return name === undefined ? step : this.undeclared(expr, name, step);
  }

  private call(expr: Call): Step {
    const resolved = this.declarations.findCall(expr);
    if (resolved === undefined) return failing(`no such function '${expr.name}'`, expr.offset);
    const { callable, member, operands } = resolved;
    const overloads = this.overloadsOf(expr, resolved);
    const special = overloads.length > 0 ? callable.plan?.(this, operands, expr) : undefined;
    if (special !== undefined) return special;
    const steps = operands.map((operand) => this.plan(operand));
    const prepared = overloads.map((overload) => this.prepare(overload, resolved, steps));
    const step = new Dispatcher({ callable, member, overloads: prepared, offset: expr.offset }).step(steps);
    if (callable.fold === undefined) return step;
    const refuse = (failure: Failure): void => this.refuse(failure, operands[0] ?? expr);
    return this.foldOrCharge(steps, 0, step, callable.fold === "strict" ? refuse : undefined);
  }

  private prepare(overload: Overload, { operands }: ResolvedCall, steps: readonly Step[]): Overload {
    const { prepare } = overload;
    if (prepare === undefined) return overload;
    const constants = steps.map((step) => this.constantOf(step));
    const culprit = operands.find((_, i) => i > 0 && constants[i] !== undefined) ?? operands[0]!;
    const run = attempt(
      () => prepare(constants, this.meter),
      (failure) => this.refuse(failure, culprit),
    );
    return run === undefined ? overload : { ...overload, run };
  }

  /** Makes a compile error of a failure that is certain, unless the expression is unchecked. */
  refuse(failure: Failure, at: Expr): void {
    if (this.checked) this.diagnostics.push(expressionDiagnostic(this.ast.source, at.offset, failure.message));
  }
}

function attempt<T>(work: () => T, onFailure?: (failure: Failure) => void): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    onFailure?.(error);
    return undefined;
  }
}

function failing(message: string, offset: number): Step {
  return () => {
    throw new Failure(message).at(offset);
  };
}
