import type { Fields, Type } from "../checker/types.js";
import type { Evaluation } from "../runtime/evaluation.js";
import { withNativeTypes } from "../runtime/native.js";
import type { Planner, Step } from "../runtime/planner.js";
import type { Call, Expr } from "../syntax/ast.js";
import type { Macro } from "../syntax/macro.js";
import type { Meter, Value } from "../values/value.js";

/** Functions, macros, constants and types that belong together. */
export interface Library {
  readonly name: string;
  readonly doc?: string;
  readonly functions?: readonly FunctionDeclaration[];
  readonly macros?: readonly MacroDeclaration[];
  readonly constants?: Readonly<Record<string, Constant>>;
  /** The types whose names may be written, as in `type(x) == string`. `Name{…}` builds an object type. */
  readonly types?: readonly Type[];
  /** For constants that are too many to list. */
  readonly findConstant?: (name: string) => Constant | undefined;
  /** What `name{…}` builds. */
  readonly findStruct?: (name: string) => Struct | undefined;
}

export interface Constant {
  readonly type: Type;
  readonly value: Value;
}

export interface Struct {
  readonly name: string;
  readonly type: Type;
  readonly fields: Fields;
  readonly create: (fields: Readonly<Record<string, Value>>, evaluation: Evaluation) => Value;
}

export interface Documented {
  /** One line for the function reference. */
  readonly doc?: string;
  /** Expressions that are true. A test runs each. */
  readonly examples?: readonly string[];
}

export interface MacroDeclaration extends Macro, Documented {}

export interface FunctionDeclaration extends Documented {
  readonly name: string;
  readonly overloads: readonly Overload[];
  /**
   * A call with constant operands is worked out at compile time and costs nothing. With `strict`, its failure is a
   * compile error.
   */
  readonly fold?: "lenient" | "strict";
  /** Compiles a call by hand, for operators that do not evaluate every operand. `undefined` uses the overloads. */
  readonly plan?: (planner: Planner, operands: readonly Expr[], call: Call) => Step | undefined;
}

/** Takes the operands, the target first, and then the `Evaluation`. */
export type Implementation = (...operands: never[]) => Value;

/** A number that never falls as the sizes grow. A size is a length, or 1 for a value that has none. */
export type BySize = (...sizes: number[]) => number;

/** For each operand, its value if that is known at compile time. */
type Constants = readonly (Value | undefined)[];

/** The largest that an operand can be, and any of its items. */
export interface Bound {
  readonly size: number;
  readonly item: number;
}

export interface OverloadOptions<Run> {
  /** The id that other CEL implementations know it by. */
  readonly id?: string;
  /** In Kubernetes' units, charged before the call; 1 by default. Work that sizes do not tell is charged inside. */
  readonly cost?: BySize;
  /**
   * Kubernetes charges only 1 for this overload when the checker could not tell which one a call means. So that what
   * fits its limit fits ours, such a call is charged a small share of `cost`, which still bounds the work.
   */
  readonly cheapIfAmbiguous?: boolean;
  /** For estimates: the most that the call charges inside, and its largest result. A size that is not given has no bound. */
  readonly bounds?: (...operands: Bound[]) => Partial<Bound> & { readonly cost?: number };
  /**
   * Given the operands that are constant, a faster implementation. Its failure is a compile error. The meter bounds
   * the work of compiling one expression.
   */
  readonly prepare?: (constants: Constants, meter: Meter) => Run | undefined;
}

export interface Overload extends OverloadOptions<Implementation> {
  readonly id: string;
  readonly member: boolean;
  /** Any number of operands may follow the parameters. Only for a function with its own `plan`. */
  readonly variadic?: boolean;
  readonly parameters: readonly Type[];
  readonly result: Type;
  readonly run?: Implementation;
}

type Native<T> = T extends Type<infer N> ? N : never;
type Run<P extends readonly Type[], R> = (...operands: [...{ [I in keyof P]: Native<P[I]> }, Evaluation]) => Native<R>;

type Declare = <const P extends readonly Type[], R extends Type>(
  parameters: P,
  result: R,
  run: NoInfer<Run<P, R>> | undefined,
  options?: NoInfer<OverloadOptions<Run<P, R>>>,
) => Overload;

function declarer(member: boolean): Declare {
  return (parameters, result, run, { prepare, id = "", ...options } = {}) => {
    const adapt = (native: unknown): Implementation | undefined =>
      native === undefined ? undefined : withNativeTypes(parameters, result, native as Implementation);
    const prepared =
      prepare && ((constants: Constants, meter: Meter): Implementation | undefined => adapt(prepare(constants, meter)));
    return { ...options, id, member, parameters, result, run: adapt(run), prepare: prepared };
  };
}

/** `name(a, b)`. The implementation's TypeScript types follow from the CEL types. */
export const overload: Declare = declarer(false);

/** `a.name(b)`. The first parameter is the target. */
export const method: Declare = declarer(true);

function typeId(type: Type): string {
  return [type.name, ...type.parameters.map(typeId)].join("_");
}

/** `bounds` holds for each overload that has none of its own. */
export function defineFunction(
  name: string,
  { bounds, ...declaration }: Omit<FunctionDeclaration, "name"> & Pick<Overload, "bounds">,
): FunctionDeclaration {
  const overloads = declaration.overloads.map((each) => {
    const parts = each.parameters.map(typeId);
    parts.splice(each.member ? 1 : 0, 0, name);
    return { ...each, id: each.id || parts.join("_"), bounds: each.bounds ?? bounds };
  });
  return { ...declaration, name, overloads };
}

/** What Kubernetes charges for reading a string or bytes of this size. */
export function traversal(size: number): number {
  return Math.ceil(size * 0.1);
}

/** Up to this size, work that Kubernetes does not charge for is free here too. */
const SMALL = 32;

/** For work that grows with a size although Kubernetes' price does not: one unit for every `perUnit`. */
export function surcharge(size: number, perUnit: number): number {
  return size > SMALL ? Math.floor((size - SMALL) / perUnit) : 0;
}

/** The cost of copying a list, which Kubernetes puts at 1. */
export function copying(length: number): number {
  return 1 + surcharge(length, 8);
}

/** The cost of one quick pass over a string, which Kubernetes puts at 1. */
export function scanning(length: number): number {
  return 1 + surcharge(length, 64);
}

/** `bounds` for a result that is no larger than the first operand. */
export function noLarger({ size }: Bound): Partial<Bound> {
  return { size };
}
