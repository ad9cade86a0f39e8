import { normalizeInteger } from "../../../json/index.js";
import { BOOL, DOUBLE, INT, opaqueType } from "../../checker/types.js";
import { fail } from "../../values/failure.js";
import type { Int, Meter } from "../../values/value.js";
import { defineFunction, method, overload, type Library, type Overload } from "../declare.js";
import { parseQuantity, Quantity } from "./amount.js";
import { invalid, orderings, reading } from "./common.js";

const QUANTITY = opaqueType<Quantity>("kubernetes.Quantity");

function toQuantity(text: string, meter: Meter): Quantity {
  return parseQuantity(text, meter) ?? invalid("a quantity, such as 500m or 1Gi", text);
}

function asInteger(quantity: Quantity): Int {
  return normalizeInteger(quantity.toInteger() ?? fail("cannot convert the quantity to an integer"));
}

function arithmetic(id: string, run: (a: Quantity, b: Quantity, meter: Meter) => Quantity): Overload[] {
  const withInt = (a: Quantity, b: Int, meter: Meter): Quantity =>
    run(a, new Quantity(BigInt(b), 0, "exponent", true), meter);
  return [
    method([QUANTITY, QUANTITY], QUANTITY, run, { id }),
    method([QUANTITY, INT], QUANTITY, withInt, { id: `${id}_int` }),
  ];
}

export const quantities: Library = {
  name: "quantity",
  doc: "Amounts of resources, such as `500m` and `1Gi`, with exact arithmetic.",
  types: [QUANTITY],
  functions: [
    defineFunction("quantity", {
      doc: "The quantity that a string of up to 1,000 characters stands for, rounded away from zero to a billionth.",
      examples: ["quantity('0.5Gi') == quantity('512Mi')"],
      overloads: [reading("string_to_quantity", QUANTITY, toQuantity)],
    }),
    defineFunction("isQuantity", {
      doc: "Whether a string is a quantity.",
      examples: ["isQuantity('1.5G')", "!isQuantity('1GB')"],
      overloads: [reading("is_quantity_string", BOOL, (text, meter) => parseQuantity(text, meter) !== undefined)],
    }),
    defineFunction("sign", {
      doc: "-1, 0 or 1 as a quantity is negative, zero or positive.",
      examples: ["sign(quantity('-5m')) == -1"],
      overloads: [overload([QUANTITY], INT, (quantity) => quantity.sign, { id: "quantity_sign" })],
    }),
    defineFunction("isInteger", {
      doc: "Whether `asInteger` succeeds. As in Kubernetes, it depends on how the quantity was written.",
      examples: ["quantity('2Gi').isInteger()", "!quantity('1000m').isInteger()", "!quantity('1.5Gi').isInteger()"],
      overloads: [method([QUANTITY], BOOL, (each) => each.toInteger() !== undefined, { id: "quantity_is_integer" })],
    }),
    defineFunction("asInteger", {
      doc: "The quantity as an int. It is an error unless `isInteger` is true.",
      examples: ["quantity('2Ki').asInteger() == 2048"],
      overloads: [method([QUANTITY], INT, asInteger, { id: "quantity_get_int" })],
    }),
    defineFunction("asApproximateFloat", {
      doc: "The quantity as a double, which may lose precision.",
      examples: ["quantity('500m').asApproximateFloat() == 0.5"],
      overloads: [method([QUANTITY], DOUBLE, (quantity) => quantity.toFloat(), { id: "quantity_get_float" })],
    }),
    defineFunction("add", {
      doc: "The quantity plus another, or plus an int.",
      examples: ["quantity('500m').add(quantity('1.5')).add(1) == quantity('3')"],
      overloads: arithmetic("quantity_add", (a, b, meter) => a.plus(b, meter)),
    }),
    defineFunction("sub", {
      doc: "The quantity minus another, or minus an int.",
      examples: ["quantity('1Gi').sub(quantity('512Mi')) == quantity('512Mi')"],
      overloads: arithmetic("quantity_sub", (a, b, meter) => a.plus(b.negated(), meter)),
    }),
    ...orderings("quantity", QUANTITY, (a, b, meter) => a.compare(b, meter), ["1G", "1Gi"]),
  ],
};
