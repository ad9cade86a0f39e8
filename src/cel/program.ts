import { DiagnosticError, type Json } from "../json/index.js";
import type { Type } from "./checker/types.js";
import { Evaluation, type Bindings, type Limits, type Plan } from "./runtime/evaluation.js";
import { expressionDiagnostic } from "./syntax/error.js";
import { adopt } from "./values/adopt.js";
import { Failure } from "./values/failure.js";
import { JsonWriter } from "./values/json.js";
import type { Value } from "./values/value.js";

/** An expression failed while it ran. */
export class EvaluationError extends Error {
  override readonly name = "EvaluationError";
  /** `missing` is an absent key, and `limit` a cost limit or deadline. */
  readonly code: Failure["code"];
  /** The place in the source, in UTF-16 units. */
  readonly offset: number | undefined;

  constructor({ message, code, offset, cause }: Failure) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.offset = offset;
  }

  /** The same error with a caret in the source. */
  toDiagnosticError(source: string): DiagnosticError {
    return new DiagnosticError([expressionDiagnostic(source, this.offset ?? 0, this.message)]);
  }
}

export function surfaced(error: unknown): unknown {
  return error instanceof Failure ? new EvaluationError(error) : error;
}

/** A compiled expression. It holds no state, so it can run any number of times. */
export class Program {
  constructor(
    readonly source: string,
    /** The type of the result; `dyn` if the expression was not checked. */
    readonly type: Type,
    /** @internal */
    readonly plan: Plan,
  ) {}

  /** It throws `EvaluationError`. */
  evaluate(bindings: Bindings = {}, limits?: Limits): Value {
    return this.runIn(new Evaluation(limits), bindings);
  }

  /** Like `evaluate`, and also tells the cost in Kubernetes' units. */
  measure(bindings: Bindings = {}, limits?: Limits): { value: Value; cost: number } {
    const evaluation = new Evaluation(limits);
    const value = this.runIn(evaluation, bindings);
    return { value, cost: evaluation.cost };
  }

  private runIn(evaluation: Evaluation, bindings: Bindings): Value {
    try {
      return adopt(evaluation.run(this.plan, bindings));
    } catch (error) {
      throw surfaced(error);
    }
  }
}

/** A copy of the value as JSON, or `undefined` for `optional.none()`. It throws `EvaluationError`. */
export function toJson(value: Value): Json | undefined {
  try {
    return new JsonWriter().write(value);
  } catch (error) {
    throw surfaced(error);
  }
}
