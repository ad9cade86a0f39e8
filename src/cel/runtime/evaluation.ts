import { Failure } from "../values/failure.js";
import type { List, Meter, Value } from "../values/value.js";

/** The variables' values, by name. */
export type Bindings = Readonly<Record<string, unknown>>;

export interface Limits {
  /** The most that one expression may cost. */
  readonly costLimit?: number;
  /** The most that all the expressions of one evaluation may cost together. */
  readonly budget?: number;
  /** When to give up, on the clock of `performance.now()`. */
  readonly deadline?: number;
}

/** Kubernetes' limit for one expression. */
export const DEFAULT_COST_LIMIT = 1_000_000;

/** About a millisecond of work. Reading the clock more often would show in the benchmarks. */
const COST_BETWEEN_CLOCK_READS = 10_000;

/** About 10 ms. Ordinary expressions stay below it, and so cost what they do in Kubernetes. */
const FREE_EFFORT = 100_000;

/** What the planner makes of an expression. */
export interface Plan {
  readonly step: (evaluation: Evaluation) => Value;
  /** The cost that every run has. */
  readonly cost: number;
  readonly localCount: number;
}

const NO_BINDINGS: Bindings = {};
const NO_LOCALS: (Value | undefined)[] = [];

/** The state of one expression's run, or of several that share a budget. */
export class Evaluation implements Meter {
  cost = 0;
  bindings = NO_BINDINGS;
  locals = NO_LOCALS;
  keyLists: WeakMap<object, List> | null = null;
  private freeEffort = FREE_EFFORT;
  /** What the running expression may bring `cost` to, or -1 when none runs. */
  private ceiling = -1;
  /** Below this cost no limit needs a look. */
  private checkpoint = 0;
  private nextClockRead = COST_BETWEEN_CLOCK_READS;

  constructor(private readonly limits: Limits = {}) {}

  charge(units: number): void {
    if ((this.cost += units) > this.checkpoint) this.checkLimits();
  }

  effort(units: number): void {
    const left = this.freeEffort - units;
    this.freeEffort = Math.max(left, 0);
    if (left < 0) this.charge(-left);
  }

  /** Runs an expression. One that starts inside another counts toward that one's limit. It throws `Failure`. */
  run(plan: Plan, bindings: Bindings): Value {
    const { bindings: outerBindings, locals: outerLocals, ceiling: outerCeiling } = this;
    this.bindings = bindings;
    if (plan.localCount > 0) this.locals = new Array<Value | undefined>(plan.localCount);
    if (outerCeiling < 0) {
      this.ceiling = this.cost + (this.limits.costLimit ?? DEFAULT_COST_LIMIT);
      this.setCheckpoint();
    }
    try {
      this.charge(plan.cost);
      return plan.step(this);
    } catch (error) {
      // The engine's own bounds, on the stack and on a string's length, are limits like the others.
      throw error instanceof RangeError
        ? new Failure(`the evaluation is too large (${error.message})`, "limit")
        : error;
    } finally {
      this.bindings = outerBindings;
      this.locals = outerLocals;
      this.ceiling = outerCeiling;
    }
  }

  /** Runs an expression under a limit of its own, even inside another, as Kubernetes runs a variable. */
  runApart(plan: Plan, bindings: Bindings): Value {
    const { ceiling, cost } = this;
    this.ceiling = -1;
    try {
      return this.run(plan, bindings);
    } finally {
      this.ceiling = ceiling < 0 ? ceiling : ceiling + this.cost - cost;
      this.setCheckpoint();
    }
  }

  private setCheckpoint(): void {
    const next = Math.min(this.nextClockRead, this.limits.budget ?? this.nextClockRead);
    this.checkpoint = this.ceiling < 0 ? next : Math.min(next, this.ceiling);
  }

  private checkLimits(): void {
    const { costLimit = DEFAULT_COST_LIMIT, budget, deadline } = this.limits;
    if (this.ceiling >= 0 && this.cost > this.ceiling) stop(`the expression's cost limit of ${costLimit} is exceeded`);
    if (budget !== undefined && this.cost > budget) stop(`the cost budget of ${budget} is exceeded`);
    if (deadline !== undefined && performance.now() > deadline) stop("the evaluation ran out of time");
    this.nextClockRead = this.cost + COST_BETWEEN_CLOCK_READS;
    this.setCheckpoint();
  }
}

function stop(message: string): never {
  throw new Failure(message, "limit");
}
