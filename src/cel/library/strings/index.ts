import type { Library } from "../declare.js";
import { pieceFunctions } from "./pieces.js";
import { positionFunctions } from "./positions.js";
import { rewriteFunctions } from "./rewrite.js";

export const strings: Library = {
  name: "strings",
  doc: "More functions on strings. Positions count code points, from 0.",
  functions: [...positionFunctions, ...pieceFunctions, ...rewriteFunctions],
};
