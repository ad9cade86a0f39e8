import { DYN, formatType, listOf, type Type } from "../../cel/index.js";
import { noOverloadMessage, overloadsFor, type ResolvedCall } from "../../cel/internal.js";
import { enumProblem, type Found } from "./fields.js";
import { ANY_LIST, ANY_MAP, contentOf, either, Guard, isOptional, itemOf, list, nounOf } from "./shape.js";
import { ofType, optional, text, truth, UNKNOWN, type Shape } from "./shape.js";

/** The type that a function is sure to be given. JSON does not tell a whole double from an int. */
function givenType({ type, schema, options }: Shape): Type {
  if (options?.some((each) => givenType(each) === DYN) || (schema && type.kind === "double")) return DYN;
  return type.kind === "object" ? (schema ? ANY_MAP : DYN) : type;
}

function accepts(wanted: Type, given: Type): boolean {
  if ([wanted.kind, given.kind].some((kind) => kind === "dyn" || kind === "parameter" || kind === "null")) return true;
  return wanted.name === given.name;
}

/** Type parameters are left open, since lists may mix types when they run. */
function concrete(type: Type): Type {
  if (type.kind === "list") return listOf(concrete(type.parameters[0]!));
  return type.kind === "parameter" ? DYN : { ...type, parameters: type.parameters.map(concrete) };
}

/** What a function gives, going by its overloads. */
export function resultOf(call: ResolvedCall, operands: readonly Shape[]): Found {
  const given = operands.map(givenType);
  const [first, ...rest] = overloadsFor(call).filter(({ parameters }) =>
    parameters.every((wanted, index) => accepts(wanted, given[index]!)),
  );
  if (first === undefined) return () => noOverloadMessage(call.callable, call.member, given.map(shortName));
  const same = rest.every(({ result }) => formatType(result) === formatType(first.result));
  return passedOn(call.callable.name, operands) ?? (same ? ofType(concrete(first.result)) : UNKNOWN);
}

function shortName(type: Type): string {
  return type.kind === "list" || type.kind === "map" ? type.kind : formatType(type);
}

function itemsOf(shape: Shape): readonly Shape[] {
  return shape.items ?? [itemOf(shape)];
}

const MAX_ITEMS = 256;
const MAX_TEXT = 1024;

function joined({ constant, prefix }: Shape, second: Shape): Shape {
  if (typeof constant !== "string" || constant.length > MAX_TEXT) return { ...text(), prefix };
  return typeof second.constant === "string" ? text(constant + second.constant) : { ...text(), prefix: constant };
}

/** The functions whose results keep what is known of their operands. */
function passedOn(name: string, [first = UNKNOWN, second = UNKNOWN]: readonly Shape[]): Shape | undefined {
  switch (name) {
    case "_+_": {
      if (first.type.kind === "string") return joined(first, second);
      if (first.type.kind !== "list" && second.type.kind !== "list") return undefined;
      const items = [first, second].flatMap((each) => (each.options ?? [each]).flatMap(itemsOf));
      return items.length > MAX_ITEMS ? { type: ANY_LIST } : list(items, first.exact === true && second.exact === true);
    }
    case "type":
      return { ...UNKNOWN, guard: Guard.Unreachable };
    case "!_":
      return truth(typeof first.constant === "boolean" ? !first.constant : undefined);
    case "orValue":
      return first.absent ? second : either([contentOf(first), second]);
    case "or":
      return first.absent ? second : optional(either([contentOf(first), contentOf(second)]));
    case "value":
      return isOptional(first) ? contentOf(first) : undefined;
    case "hasValue":
      return truth(first.absent ? false : undefined);
    case "optional.of":
    case "optional.ofNonZeroValue":
      return optional(first);
    case "first":
    case "last":
      return optional(itemOf(first));
    case "slice":
    case "distinct":
    case "reverse":
      return first.type.kind === "list" ? list(itemsOf(first)) : undefined;
    default:
      return undefined;
  }
}

/** Whether two values are equal, if that is sure. */
export function equality(a: Shape, b: Shape): boolean | undefined {
  return a.constant === undefined || b.constant === undefined ? undefined : a.constant === b.constant;
}

/** Why two values can never be equal. */
export function comparisonProblem(a: Shape, b: Shape): (() => string) | undefined {
  const [left, right] = [nounOf(a.type), nounOf(b.type)];
  if (left && right && left !== right) return () => `this compares ${left} with ${right}, which are never equal`;
  return wordProblem(a, b) ?? wordProblem(b, a);
}

function wordProblem({ constant }: Shape, { schema, slip }: Shape): (() => string) | undefined {
  const advice = typeof constant === "string" && slip?.(constant);
  return advice ? (): string => `no matched kind is '${constant}'${advice}` : enumProblem(constant, schema);
}
