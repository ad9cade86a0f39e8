import { BOOL, INT, STRING, type Type } from "../../checker/types.js";
import { fail, quoted } from "../../values/failure.js";
import type { Meter } from "../../values/value.js";
import { defineFunction, method, overload, traversal, type FunctionDeclaration, type Overload } from "../declare.js";

export function invalid(what: string, text: string): never {
  return fail(`the text is not ${what}: ${quoted(text)}`);
}

/** The text before and after the first separator. Without one, there is nothing after. */
export function cut(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + separator.length)];
}

/** An overload that reads one string through. */
export function reading<T>(id: string, result: Type<T>, run: (text: string, meter: Meter) => T): Overload {
  return overload([STRING], result, run, { id, cost: traversal });
}

/** `compareTo`, `isLessThan` and `isGreaterThan` for the values that the function `name` makes. */
export function orderings<T>(
  name: string,
  type: Type<T>,
  compare: (a: T, b: T, meter: Meter) => number,
  [low, high]: readonly [string, string],
): FunctionDeclaration[] {
  const [less, more] = [`${name}('${low}')`, `${name}('${high}')`];
  const is = (order: number, id: string): Overload =>
    method([type, type], BOOL, (a, b, meter) => compare(a, b, meter) === order, { id: `${name}_is_${id}` });
  return [
    defineFunction("compareTo", {
      doc: `-1, 0 or 1 as the ${name} is less than, equal to or greater than another.`,
      examples: [`${less}.compareTo(${more}) == -1`],
      overloads: [method([type, type], INT, compare, { id: `${name}_compare_to` })],
    }),
    defineFunction("isLessThan", {
      doc: `Whether the ${name} is less than another.`,
      examples: [`${less}.isLessThan(${more})`],
      overloads: [is(-1, "less_than")],
    }),
    defineFunction("isGreaterThan", {
      doc: `Whether the ${name} is greater than another.`,
      examples: [`${more}.isGreaterThan(${less})`],
      overloads: [is(1, "greater_than")],
    }),
  ];
}
