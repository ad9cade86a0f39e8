// Generates well-typed expressions from the engine's own declarations, so a new function is covered by itself.
import { formatCall } from "../../../src/cel/checker/messages.js";
import * as cel from "../../../src/cel/index.js";
import { LEAVES, PARSED_TEXTS } from "./values.js";

const { BOOL, INT, UINT, DOUBLE, STRING, BYTES, TIMESTAMP, DURATION, listOf, mapOf, optionalOf, formatType } = cel;

const SCALARS = [BOOL, INT, INT, UINT, DOUBLE, STRING, STRING, BYTES, TIMESTAMP, DURATION];
const KEYS = [STRING, STRING, INT, UINT, BOOL];

/** Mulberry32. */
export function randomSource(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Whether `pattern` can be `type`, noting what its parameters then stand for. */
function unify(pattern, type, bound) {
  if (pattern.kind === "parameter") return formatType((bound[pattern.name] ??= type)) === formatType(type);
  return pattern.name === type.name && pattern.parameters.every((each, i) => unify(each, type.parameters[i], bound));
}

export class Generator {
  /** `include` chooses among overloads, by function name and id. */
  constructor(seed, environment, include = () => true) {
    this.random = randomSource(seed);
    this.locals = [];
    this.functions = [...environment.declarations.index.functions.values()]
      // Their operands are syntax, or only macros call them.
      .filter(({ name }) => name !== "_?._" && (name === "@in" || !name.includes("@")))
      .map(({ name, overloads }) => ({ name, overloads: overloads.filter(({ id }) => include(name, id)) }));
  }

  pick(choices) {
    return choices[Math.floor(this.random() * choices.length)];
  }

  chance(probability) {
    return this.random() < probability;
  }

  several(make) {
    return Array.from({ length: this.pick([0, 1, 2, 2, 3, 4]) }, make);
  }

  type(depth = 2) {
    if (depth === 0 || this.chance(0.75)) return this.pick(SCALARS);
    return this.chance(0.7) ? listOf(this.type(depth - 1)) : mapOf(this.pick(KEYS), this.type(depth - 1));
  }

  /** An expression whose value can be written as JSON. */
  next() {
    return this.expression(this.chance(0.25) ? BOOL : this.type(), this.pick([1, 2, 2, 3, 3, 4]));
  }

  expression(type, depth) {
    const local = this.locals.findLast((each) => formatType(each.type) === formatType(type));
    if (local && this.chance(0.5)) return local.name;
    if (depth <= 0) return this.leaf(type);
    if (this.chance(0.04)) return `dyn(${this.expression(type, depth - 1)})`;
    const made = this.chance(0.2) ? this.special(type, depth - 1) : undefined;
    return made ?? this.call(type, depth - 1) ?? this.leaf(type);
  }

  leaf(type, constant = false) {
    const known = (LEAVES[formatType(type)] ?? []).filter((text) => !constant || !text.includes("data"));
    if (known.length > 0 && (type.parameters.length === 0 || this.chance(0.5))) return this.pick(known);
    const [first, second] = type.parameters;
    const inner = (each) => this.leaf(each, true);
    if (type.kind === "list") return `[${Array.from({ length: this.pick([1, 2, 3, 4]) }, () => inner(first))}]`;
    if (type.kind === "map")
      return `{${[...new Set([inner(first), inner(first)])].map((key) => `${key}: ${inner(second)}`)}}`;
    if (type.name === "optional_type")
      return this.chance(0.3) && !constant ? "optional.none()" : `optional.of(${inner(first)})`;
    return type.kind === "type" ? this.pick(["int", "string", "list", "null_type"]) : this.call(type, 0);
  }

  call(type, depth) {
    const fitting = ({ result }) => unify(result, type, {});
    const candidates = this.functions.filter(({ overloads }) => overloads.some(fitting));
    // Indexing and the like fit every type, and would crowd the rest out.
    const specific = candidates.filter(({ overloads }) =>
      overloads.some((each) => fitting(each) && each.result.kind !== "parameter"),
    );
    const callable = this.pick(specific.length > 0 && (depth === 0 || this.chance(0.85)) ? specific : candidates);
    const { name } = callable;
    const overload = this.pick(callable.overloads.filter(fitting));
    const bound = {};
    unify(overload.result, type, bound);
    const concrete = (each, isKey) => {
      if (each.kind === "parameter") return (bound[each.name] ??= isKey ? this.pick(KEYS) : this.type(1));
      if (each.kind === "dyn") return this.pick(SCALARS);
      return {
        ...each,
        parameters: each.parameters.map((inner, i) => concrete(inner, each.kind === "map" && i === 0)),
      };
    };
    // A map's key type is chosen before another operand can claim its parameter.
    for (const each of overload.parameters) if (each.kind === "map") concrete(each, false);
    const parsed = PARSED_TEXTS.find((each) => each.name.test(name));
    const parsedAt = overload.parameters.findLastIndex(({ kind }) => kind === "string");
    if (name === "format") return this.formatting(depth);
    const operands = overload.parameters.map((each, i) => {
      if (parsed && i === parsedAt && this.chance(0.9)) return this.pick(parsed.texts);
      const small = each.kind === "int" && /^[a-z]/i.test(name) && i > 0;
      if (name === "lists.range" || (small && this.chance(0.8))) return this.pick(["0", "1", "2", "3", "5", "-1"]);
      const operand = this.expression(concrete(each, false), depth);
      // cel-go appends to bytes in place, so a constant that is added to twice spoils the first sum.
      if (overload.id === "add_bytes" && i === 0 && this.locals.length > 0) return "b''";
      // cel-go leaves the items of a dyn list open, and the first of these overloads then takes them for ints.
      if (/^(min|max|sum|isSorted|sort)$/.test(name) && /data|dyn|v\d/.test(operand)) return `dyn(${operand})`;
      return /^[\w.]+$/.test(operand) && !/^\d/.test(operand) ? operand : `(${operand})`;
    });
    return `(${formatCall(name, overload.member, operands)})`;
  }

  formatting(depth) {
    const [verb, type] = this.pick([
      ["%s", this.type()],
      ["%s", this.type()],
      [this.pick(["%d", "%b", "%o", "%x", "%X"]), this.pick([INT, UINT])],
      [this.pick(["%f", "%.0f", "%.2f", "%e", "%.3e"]), DOUBLE],
      [this.pick(["%x", "%X"]), this.pick([STRING, BYTES])],
    ]);
    return `'<${verb}%%>'.format([${this.expression(type, depth)}])`;
  }

  withLocals(types, body) {
    const names = types.map((_, i) => `v${this.locals.length + i}`);
    this.locals.push(...types.map((type, i) => ({ name: names[i], type })));
    const parts = body();
    this.locals.length -= types.length;
    return [...names, ...parts].join(", ");
  }

  /** Macros and literals with operands. Go walks a map in random order, so no result may depend on that. */
  special(type, depth) {
    const of = (each) => `(${this.expression(each, depth)})`;
    const item = this.type(1);
    const [first, second] = type.parameters;
    const over = (range, macro, types, body) => `${of(range)}.${macro}(${this.withLocals(types, body)})`;
    const filter = () => (this.chance(0.4) ? [of(BOOL)] : []);
    const key = this.pick(KEYS);
    const forms = {
      bool: [
        () => over(listOf(item), this.pick(["all", "exists", "exists_one"]), [item], () => [of(BOOL)]),
        () => over(mapOf(key, item), this.pick(["all", "exists", "exists_one"]), [key], () => [of(BOOL)]),
        () => over(mapOf(key, item), this.pick(["all", "exists", "existsOne"]), [key, item], () => [of(BOOL)]),
        () => `dyn${of(this.type())} ${this.pick(["==", "!=", "<", ">="])} dyn${of(this.type())}`,
        () => `type${of(this.type())} == type${of(this.type())}`,
        () => `has(${of(mapOf(STRING, item))}.a)`,
        () => `${of(optionalOf(item))} == ${of(optionalOf(item))}`,
      ],
      list: [
        () => over(listOf(item), "map", [item], () => [...filter(), of(first)]),
        () => over(type, "filter", [first], () => [of(BOOL)]),
        () => over(listOf(item), "transformList", [INT, item], () => [...filter(), of(first)]),
        () => `dyn${of(type)}.sortBy(${this.withLocals([first], () => [of(this.pick([INT, STRING]))])})`,
        // Kubernetes wants a literal's items to be of one static type.
        () => `[${this.several(() => (this.chance(0.3) ? `?optional.of(dyn${of(first)})` : `dyn${of(first)}`))}]`,
      ],
      map: [
        () => over(mapOf(first, item), "transformMap", [first, item], () => [...filter(), of(second)]),
        () => over(listOf(item), "transformMapEntry", [INT, item], () => [`{${of(first)}: ${of(second)}}`]),
        // cel-go's checker panics if the optional is only dyn.
        () => `{?${of(first)}: optional.none().or${of(optionalOf(second))}}`,
      ],
      optional_type: [
        () => over(optionalOf(item), "optMap", [item], () => [of(first)]),
        () => over(optionalOf(item), "optFlatMap", [item], () => [of(type)]),
        () => `${of(mapOf(STRING, first))}.?a`,
      ],
    }[type.name];
    return forms && `(${this.pick(forms)()})`;
  }
}
