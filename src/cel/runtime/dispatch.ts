import type { Callable } from "../checker/declarations.js";
import { noOverloadMessage } from "../checker/messages.js";
import type { Type } from "../checker/types.js";
import type { BySize, Overload } from "../library/declare.js";
import { adopt, typeNameOf } from "../values/adopt.js";
import { Failure } from "../values/failure.js";
import { CelObject, isList, Kind, kindOf, type List, type Meter, type Value } from "../values/value.js";
import { EFFORTS } from "./efforts.js";
import type { Evaluation } from "./evaluation.js";
import type { Step } from "./planner.js";

/** See `cheapIfAmbiguous`. */
const AMBIGUOUS_DISCOUNT = 8;

/** Of wording the error. */
const MISMATCH_EFFORT = 40;

const MASKS: Record<Type["kind"], number> = {
  dyn: Kind.Any,
  parameter: Kind.Any,
  error: Kind.Any,
  null: Kind.Null,
  bool: Kind.Bool,
  int: Kind.Int,
  uint: Kind.Uint,
  double: Kind.Double,
  string: Kind.String,
  bytes: Kind.Bytes,
  timestamp: Kind.Timestamp,
  duration: Kind.Duration,
  list: Kind.List,
  map: Kind.Map,
  type: Kind.Type,
  opaque: Kind.Object,
  object: Kind.Object | Kind.Map,
};

function maskOf(type: Type): number {
  return MASKS[type.kind] | (type.nullable ? Kind.Null : 0);
}

/** Whether the kind alone does not prove that a value has this type. */
function needsCloserLook(type: Type): boolean {
  return type.kind === "list"
    ? maskOf(type.parameters[0]!) !== Kind.Any
    : (MASKS[type.kind] & ~Kind.Map) === Kind.Object;
}

function fits(type: Type, value: Value, meter: Meter): boolean {
  if ((kindOf(value) & maskOf(type)) === 0) return false;
  if (value === null || !needsCloserLook(type)) return true;
  if (type.kind !== "list") return !(value instanceof CelObject) || value.typeName === type.name;
  meter.charge((value as List).length >> 4);
  return (value as List).every((item) => fits(type.parameters[0]!, adopt(item), meter));
}

/** A map counts as 1 here, since counting its keys is work in itself. */
export function sizeOf(value: Value): number {
  return typeof value === "string" || isList(value) || value instanceof Uint8Array ? value.length : 1;
}

/** An overload, laid out for the hot path. */
interface Target {
  readonly parameters: readonly Type[];
  /** The masks of the first two parameters, or 0 where a mask is not proof enough. */
  readonly first: number;
  readonly second: number;
  readonly cost: BySize | undefined;
  readonly run: (...operands: unknown[]) => Value;
}

/** Nothing fits it. */
const NO_TARGET: Target = { parameters: [], first: 0, second: 0, cost: undefined, run: () => null };

function withEffort(id: string, arity: number, run: Target["run"]): Target["run"] {
  const effort = EFFORTS.get(id);
  if (effort === undefined) return run;
  return (...operands) => {
    (operands[arity] as Meter).effort(effort(operands[0] as Value, operands[1] as Value));
    return run(...operands);
  };
}

function targetOf({ id, parameters, cost, cheapIfAmbiguous, run }: Overload, ambiguous: boolean): Target {
  const [first = 0, second = 0] = parameters.map((type) => (needsCloserLook(type) ? 0 : maskOf(type)));
  const discounted: BySize | undefined =
    cost && ((...sizes): number => Math.max(1, Math.floor(cost(...sizes) / AMBIGUOUS_DISCOUNT)));
  return {
    parameters,
    first,
    second,
    cost: ambiguous && cheapIfAmbiguous ? discounted : cost,
    run: withEffort(id, parameters.length, run as Target["run"]),
  };
}

/** Gives a function's failure its place. An `Error` from a caller's own function becomes a CEL error. */
export function placed(error: unknown, offset: number): unknown {
  if (error instanceof Failure) return error.at(offset);
  if (!(error instanceof Error)) return error;
  const failure = new Failure(error.message).at(offset);
  failure.cause = error;
  return failure;
}

export interface CallSite {
  readonly callable: Callable;
  readonly member: boolean;
  readonly overloads: readonly Overload[];
  readonly offset: number;
}

/** Calls the first overload that the operands fit. */
export class Dispatcher {
  private readonly targets: readonly Target[];
  /** A call nearly always meets the types that it met last time. */
  private last: Target;

  constructor(private readonly site: CallSite) {
    const { overloads } = site;
    this.targets = overloads.filter(({ run }) => run !== undefined).map((each) => targetOf(each, overloads.length > 1));
    this.last = this.targets[0] ?? NO_TARGET;
  }

  unary(a: Value, evaluation: Evaluation): Value {
    const { first, cost, run } = this.last;
    if ((kindOf(a) & first) === 0) return this.search([a], evaluation);
    try {
      evaluation.charge(cost === undefined ? 1 : cost(sizeOf(a)));
      return run(a, evaluation);
    } catch (error) {
      throw placed(error, this.site.offset);
    }
  }

  binary(a: Value, b: Value, evaluation: Evaluation): Value {
    const { first, second, cost, run } = this.last;
    if ((kindOf(a) & first) === 0 || (kindOf(b) & second) === 0) return this.search([a, b], evaluation);
    try {
      evaluation.charge(cost === undefined ? 1 : cost(sizeOf(a), sizeOf(b)));
      return run(a, b, evaluation);
    } catch (error) {
      throw placed(error, this.site.offset);
    }
  }

  /** Evaluates the operands and makes the call. */
  step(operands: readonly Step[]): Step {
    const [left, right] = operands as [Step, Step];
    if (operands.length === 1) return (evaluation) => this.unary(left(evaluation), evaluation);
    if (operands.length === 2) return (evaluation) => this.binary(left(evaluation), right(evaluation), evaluation);
    return (evaluation) =>
      this.search(
        operands.map((operand) => operand(evaluation)),
        evaluation,
      );
  }

  private search(values: Value[], evaluation: Evaluation): Value {
    try {
      for (let i = 0; i < values.length; i++) values[i] = adopt(values[i]);
      const { cost, run } = (this.last = this.find(values, evaluation));
      evaluation.charge(cost === undefined ? 1 : cost(...values.map(sizeOf)));
      return run(...values, evaluation);
    } catch (error) {
      throw placed(error, this.site.offset);
    }
  }

  private find(values: readonly Value[], meter: Meter): Target {
    for (const target of this.targets) {
      if (target.parameters.every((type, i) => fits(type, values[i]!, meter))) return target;
    }
    meter.effort(MISMATCH_EFFORT + this.targets.length * 4);
    throw new Failure(noOverloadMessage(this.site.callable, this.site.member, values.map(typeNameOf)));
  }
}
