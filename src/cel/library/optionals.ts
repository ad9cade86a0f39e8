import { BOOL, DYN, INT, listOf, mapOf, optionalOf, STRING, typeParameter } from "../checker/types.js";
import { accessOptional, indexKey } from "../runtime/access.js";
import type { Evaluation } from "../runtime/evaluation.js";
import type { Step } from "../runtime/planner.js";
import { isSafeKey } from "../runtime/selects.js";
import type { Expr } from "../syntax/ast.js";
import type { ExprBuilder } from "../syntax/macro.js";
import { typeNameOf } from "../values/adopt.js";
import { fail, Failure } from "../values/failure.js";
import { mapKeys, type MapValue } from "../values/map.js";
import { CelObject, isList, isPlainMap, Kind, kindOf, Optional, Uint, WholeDouble } from "../values/value.js";
import type { List, Meter, Value } from "../values/value.js";
import { copying, defineFunction, noLarger, method, overload } from "./declare.js";
import type { FunctionDeclaration, Library, MacroDeclaration } from "./declare.js";

const K = typeParameter("K");
const V = typeParameter("V");
const OPTIONAL = optionalOf(V);

/** As in Kubernetes, only an access that finds something is charged. */
const planAccess: FunctionDeclaration["plan"] = (planner, operands, { offset }): Step => {
  const [owner, key] = operands.map((operand) => planner.plan(operand)) as [Step, Step];
  const general = (from: Value, evaluation: Evaluation): Optional => {
    if (from === Optional.NONE) return Optional.NONE;
    const result = accessOptional(from, indexKey(key(evaluation), offset), offset);
    if (result !== Optional.NONE) evaluation.charge(1);
    return result;
  };
  const field = planner.constantOf(key);
  if (typeof field !== "string" || !isSafeKey(field)) return (evaluation) => general(owner(evaluation), evaluation);
  return (evaluation) => {
    const from = owner(evaluation);
    const map = from instanceof Optional ? from.value : from;
    if (map === undefined) return Optional.NONE;
    if (!isPlainMap(map)) return general(from, evaluation);
    const found = map[field];
    if (found === undefined) return Optional.NONE;
    evaluation.charge(1);
    return Optional.of(found);
  };
};

function notOptional(value: Value, offset: number): Failure {
  return new Failure(`no such overload: expected an optional but found ${typeNameOf(value)}`).at(offset);
}

/** The fallback is evaluated only if it is needed. */
function planFallback(unwrap: boolean): FunctionDeclaration["plan"] {
  return (planner, [first, second], { offset }): Step => {
    const step = planner.plan(first!);
    const fallback = planner.branch(second!);
    return (evaluation) => {
      const optional = step(evaluation);
      if (!(optional instanceof Optional)) throw notOptional(optional, offset);
      if (optional.value === undefined) return fallback(evaluation);
      return unwrap ? optional.value : optional;
    };
  };
}

function isZero(value: Value, meter: Meter): boolean {
  if (isList(value) || value instanceof Uint8Array) return value.length === 0;
  if (kindOf(value) === Kind.Map) return mapKeys(value as MapValue, meter).length === 0;
  if (value instanceof Uint || value instanceof WholeDouble) return Number(value.value) === 0;
  if (value instanceof CelObject) return value.isZero?.() ?? false;
  return value === null || value === false || value === 0 || value === "";
}

function unwrap(list: readonly Optional[]): List {
  return list.map(({ value }) => value).filter((value) => value !== undefined);
}

function itemAt(list: List, index: number): Optional {
  return list.length === 0 ? Optional.NONE : Optional.of(list.at(index) ?? null);
}

/** Holds the target of `optMap`. A second copy of its node would double the work at each link of a chain. */
const TARGET = "@target";

function mapping(finish: (build: ExprBuilder, mapped: Expr) => Expr): Omit<MacroDeclaration, "name"> {
  return {
    member: true,
    arity: 2,
    expand: ({ target, args: [variable, body] }, build): Expr => {
      const ask = (name: string): Expr => build.method(build.identifier(TARGET), name);
      const mapped = finish(build, build.bind(build.variableName(variable!), ask("value"), body!));
      return build.bind(TARGET, target!, build.call("_?_:_", ask("hasValue"), mapped, build.call("optional.none")));
    },
  };
}

export const optionals: Library = {
  name: "optionals",
  doc: "Values that may be absent. In a list or map, an item marked with `?` is left out if it is.",
  types: [optionalOf(DYN)],
  macros: [
    {
      name: "optMap",
      doc: "Transforms the value, if there is one.",
      examples: ["optional.of(1).optMap(n, n + 1) == optional.of(2)"],
      ...mapping((build, mapped) => build.call("optional.of", mapped)),
    },
    {
      name: "optFlatMap",
      doc: "Transforms the value, if there is one, into another optional.",
      examples: ["optional.of([1]).optFlatMap(list, list[?5]) == optional.none()"],
      ...mapping((_, mapped) => mapped),
    },
  ],
  functions: [
    defineFunction("_?._", {
      doc: "A field, if it is present. Every selection after it is optional too.",
      examples: ["{'a': 1}.?a == optional.of(1)", "!{'a': {'b': 1}}.?x.b.hasValue()"],
      overloads: [overload([DYN, STRING], OPTIONAL, undefined, { id: "select_optional_field" })],
      plan: planAccess,
    }),
    defineFunction("_[?_]", {
      doc: "An item of a list or a value of a map, if it is present.",
      examples: ["[1][?0] == optional.of(1)", "{'a': 1}[?'b'] == optional.none()"],
      overloads: [
        overload([listOf(V), INT], OPTIONAL, undefined, { id: "list_optindex_optional_int" }),
        overload([optionalOf(listOf(V)), INT], OPTIONAL, undefined, { id: "optional_list_optindex_optional_int" }),
        overload([mapOf(K, V), K], OPTIONAL, undefined, { id: "map_optindex_optional_value" }),
        overload([optionalOf(mapOf(K, V)), K], OPTIONAL, undefined, { id: "optional_map_optindex_optional_value" }),
      ],
      plan: planAccess,
    }),
    defineFunction("_[_]", {
      doc: "Indexing an optional gives an optional.",
      examples: ["optional.of([1])[0] == optional.of(1)", "optional.of({'a': 1})['b'] == optional.none()"],
      overloads: [
        overload([optionalOf(listOf(V)), INT], OPTIONAL, undefined, { id: "optional_list_index_int" }),
        overload([optionalOf(mapOf(K, V)), K], OPTIONAL, undefined, { id: "optional_map_index_value" }),
      ],
    }),
    defineFunction("optional.of", {
      doc: "An optional with this value.",
      examples: ["optional.of(0).hasValue()"],
      overloads: [overload([V], OPTIONAL, (value) => Optional.of(value), { id: "optional_of" })],
    }),
    defineFunction("optional.ofNonZeroValue", {
      doc: "An optional with this value, unless that is zero, empty, false or null.",
      examples: ["optional.ofNonZeroValue('a').hasValue()", "!optional.ofNonZeroValue('').hasValue()"],
      overloads: [
        overload([V], OPTIONAL, (value, meter) => Optional.of(isZero(value, meter) ? undefined : value), {
          id: "optional_ofNonZeroValue",
        }),
      ],
    }),
    defineFunction("optional.none", {
      doc: "The optional without a value.",
      examples: ["!optional.none().hasValue()"],
      overloads: [overload([], OPTIONAL, () => Optional.NONE, { id: "optional_none" })],
    }),
    defineFunction("hasValue", {
      doc: "Whether there is a value.",
      examples: ["optional.of(null).hasValue()"],
      overloads: [method([OPTIONAL], BOOL, ({ value }) => value !== undefined, { id: "optional_hasValue" })],
    }),
    defineFunction("value", {
      doc: "The value. It is an error if there is none.",
      examples: ["optional.of(1).value() == 1"],
      overloads: [
        method([OPTIONAL], V, ({ value }) => (value === undefined ? fail("optional.none() dereference") : value), {
          id: "optional_value",
        }),
      ],
    }),
    defineFunction("or", {
      doc: "This optional if it has a value, or else the other.",
      examples: ["optional.none().or(optional.of(2)) == optional.of(2)"],
      overloads: [method([OPTIONAL, OPTIONAL], OPTIONAL, undefined, { id: "optional_or_optional" })],
      plan: planFallback(false),
    }),
    defineFunction("orValue", {
      doc: "The value if there is one, or else the default.",
      examples: ["{'a': 1}.?b.orValue(2) == 2", "optional.of(1).orValue(1 / 0) == 1"],
      overloads: [method([OPTIONAL, V], V, undefined, { id: "optional_orValue_value" })],
      plan: planFallback(true),
    }),
    defineFunction("first", {
      doc: "The first item, if there is one.",
      examples: ["[1, 2].first() == optional.of(1)", "![].first().hasValue()"],
      overloads: [method([listOf(V)], OPTIONAL, (list) => itemAt(list, 0), { id: "list_first" })],
    }),
    defineFunction("last", {
      doc: "The last item, if there is one.",
      examples: ["[1, 2].last() == optional.of(2)"],
      overloads: [method([listOf(V)], OPTIONAL, (list) => itemAt(list, -1), { id: "list_last" })],
    }),
    defineFunction("optional.unwrap", {
      doc: "The values of the optionals that have one.",
      examples: ["optional.unwrap([optional.of(1), optional.none()]) == [1]"],
      bounds: noLarger,
      overloads: [overload([listOf(OPTIONAL)], listOf(V), unwrap, { id: "optional_unwrap", cost: copying })],
    }),
    defineFunction("unwrapOpt", {
      doc: "The same as `optional.unwrap`.",
      examples: ["[optional.of(1), optional.none()].unwrapOpt() == [1]"],
      bounds: noLarger,
      overloads: [method([listOf(OPTIONAL)], listOf(V), unwrap, { id: "optional_unwrapOpt", cost: copying })],
    }),
  ],
};
