import { DYN, listOf, STRING } from "../../checker/types.js";
import { fail, Failure } from "../../values/failure.js";
import type { Meter } from "../../values/value.js";
import {
  defineFunction,
  method,
  traversal,
  type Documented,
  type FunctionDeclaration,
  type Library,
} from "../declare.js";
import { countClauses, Formatter, type Dialect } from "./clauses.js";
import { kubernetesDialect } from "./kubernetes.js";
import { specificationDialect } from "./specification.js";

/** Kubernetes charges for the format alone, so the first few units for the values are free. */
const ALLOWANCE = 8;

function withAllowance(meter: Meter): Meter {
  let left = ALLOWANCE;
  return {
    effort: (units): void => meter.effort(units),
    charge: (units): void => {
      if (units > left) meter.charge(units - left);
      left = Math.max(0, left - units);
    },
  };
}

/** As Kubernetes does, counts the arguments of a call that is written out. */
const checkArguments: FunctionDeclaration["plan"] = (planner, [format, list]): undefined => {
  if (format?.kind !== "literal" || typeof format.value !== "string" || list?.kind !== "list") return;
  if (list.items.some(({ optional }) => optional)) return;
  try {
    const count = countClauses(format.value);
    if (count !== list.items.length) fail(`the format takes ${count} argument(s) but is given ${list.items.length}`);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    planner.refuse(error, format);
  }
};

function formatLibrary(name: string, dialect: Dialect, documented: Documented): Library {
  const format = method(
    [STRING, listOf(DYN)],
    STRING,
    (text, args, meter) => new Formatter(dialect, withAllowance(meter)).format(text, args),
    {
      id: "string_format",
      cost: traversal,
      bounds: (_, { size, item }) => ({ cost: size * item }),
    },
  );
  return {
    name,
    doc: "Values put into text.",
    functions: [defineFunction("format", { ...documented, overloads: [format], plan: checkArguments })],
  };
}

export const interpolation = formatLibrary("interpolation", kubernetesDialect, {
  doc: "Fills the clauses `%s`, `%d`, `%f`, `%e`, `%b`, `%o`, `%x` and `%X` from a list, as Kubernetes does. `%%` is a percent sign.",
  examples: [
    "'%s has %d'.format(['web', 3]) == 'web has 3'",
    "'%.2f'.format([1234.5]) == '1,234.50'",
    `'%s'.format([['a']]) == '["a"]'`,
  ],
});

/** Not among the defaults. Added after them, it replaces Kubernetes' `format`. */
export const specInterpolation = formatLibrary("spec-interpolation", specificationDialect, {
  doc: "Fills the clauses of a format from a list, as cel-spec defines it.",
  examples: ["'%.2f'.format([1234.5]) == '1234.50'", "'%s'.format([['a']]) == '[a]'"],
});
