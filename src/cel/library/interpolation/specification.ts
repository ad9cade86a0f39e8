import { Duration, Timestamp } from "../../values/time.js";
import type { Value } from "../../values/value.js";
import { formatDuration } from "../standard/time-text.js";
import { doubleIn, integerIn, type Dialect } from "./clauses.js";
import { fixed, scientific, shortest, signOf } from "./decimal.js";

function signed(x: number, digits: (x: number) => string): string {
  return Number.isFinite(x) ? signOf(x) + digits(x) : String(x);
}

function decimal(value: Value): string | undefined {
  const x = doubleIn(value);
  return x === undefined ? undefined : signed(x, shortest);
}

function exponential(x: number, precision: number): string {
  const { mantissa, exponent } = scientific(x, precision);
  return `${mantissa}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

/** `format` as cel-spec defines it. */
export const specificationDialect: Dialect = {
  scalar: (value) => {
    if (value instanceof Timestamp) return new Timestamp(value.nanos).toJson();
    return value instanceof Duration ? formatDuration(value) : decimal(value);
  },
  nested: () => undefined,
  keySeparator: ": ",
  decimal,
  real: (value) => {
    const integer = integerIn(value);
    return integer === undefined ? doubleIn(value) : Number(integer);
  },
  fixed: (x, precision) => signed(x, () => fixed(x, precision)),
  scientific: (x, precision) => signed(x, () => exponential(x, precision)),
};
