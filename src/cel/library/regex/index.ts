import { BOOL, STRING } from "../../checker/types.js";
import { defineFunction, method, overload, type Library, type Overload } from "../declare.js";
import { compilePattern, matchCost } from "./pattern.js";

function matches(declare: typeof overload, id: string): Overload {
  return declare([STRING, STRING], BOOL, (text, source, meter) => compilePattern(source, meter).test(text, meter), {
    id,
    cost: matchCost,
    prepare: ([, source], compiling) => {
      const pattern = typeof source === "string" ? compilePattern(source, compiling) : undefined;
      return pattern && ((text, _, meter): boolean => pattern.test(text, meter));
    },
  });
}

export const regex: Library = {
  name: "regex",
  doc: "Regular expressions in RE2's syntax. Matching takes time in proportion to the text.",
  functions: [
    defineFunction("matches", {
      doc: "Whether the pattern matches any part of the string.",
      examples: ["'web-1'.matches('^[a-z]+-[0-9]+$')", String.raw`matches('v1.2', r'\d\.\d')`],
      overloads: [matches(overload, "matches"), matches(method, "matches_string")],
    }),
  ],
};
