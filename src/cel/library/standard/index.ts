import { BOOL, BYTES, DOUBLE, DURATION, DYN, INT, NULL, STRING, TIMESTAMP, UINT } from "../../checker/types.js";
import { listOf, mapOf, typeOf } from "../../checker/types.js";
import type { Library } from "../declare.js";
import { arithmeticFunctions } from "./arithmetic.js";
import { collectionFunctions } from "./collections.js";
import { comparisonFunctions } from "./comparison.js";
import { conversionFunctions } from "./conversions.js";
import { logicFunctions } from "./logic.js";
import { textFunctions } from "./text.js";
import { timeFunctions } from "./time.js";

export const standard: Library = {
  name: "standard",
  doc: "The operators, conversions and functions that every CEL has.",
  types: [NULL, BOOL, INT, UINT, DOUBLE, STRING, BYTES, TIMESTAMP, DURATION, listOf(DYN), mapOf(DYN, DYN), typeOf(DYN)],
  functions: [
    ...logicFunctions,
    ...comparisonFunctions,
    ...arithmeticFunctions,
    ...collectionFunctions,
    ...textFunctions,
    ...conversionFunctions,
    ...timeFunctions,
  ],
};
