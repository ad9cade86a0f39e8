import fc from "fast-check";
import { expect, test } from "vitest";
import { DYN, Environment } from "../../src/cel/index.js";
import { Generator } from "./generator/expressions.js";
import { mutated } from "./generator/mutate.js";
import { outcomeOf } from "./generator/outcome.js";

const environment = new Environment({ variables: { data: DYN } });
const kindOf = (source) => outcomeOf(environment, source).stage ?? "value";

test("random text gives a value or a diagnostic", () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: "binary" }));
  fc.assert(
    fc.property(text, (source) => ["value", "compile", "run"].includes(kindOf(source))),
    { seed: 4, numRuns: 3000 },
  );
});

test("mutated expressions give values, diagnostics and errors, and nothing else", () => {
  const generator = new Generator(5, environment);
  const kinds = Array.from({ length: 8000 }, () =>
    kindOf(mutated(generator.next(), generator.next(), generator.random)),
  );
  expect(new Set(kinds)).toEqual(new Set(["value", "compile", "run"]));
});

test.each([
  ["(", "1", ")"],
  ["[", "1", "]"],
  ["{1:", "1", "}"],
  ["dyn(", "1", ")"],
  ["", "data", ".a"],
  ["", "data", "[0]"],
  ["", "1", "+1"],
  ["true?1:", "1", ""],
  ["!", "true", ""],
  ["-(", "1", ")"],
  ["", "true", "&&true"],
  ["[1].all(x,", "true", ")"],
  ["", "[1]", ".map(x,{x:x})"],
  ["", "[1]", ".sortBy(x,x)"],
  ["", "optional.of(1)", ".optMap(x,[x,x])"],
  ["cel.bind(x,", "1", ",[x,x])"],
  ["math.least(1,2,", "1", ")"],
])("%s%s%s repeated neither overflows the stack nor hangs", (before, middle, after) => {
  const repeated = (count) => before.repeat(count) + middle + after.repeat(count);
  for (const count of [120, 248, 4000]) {
    const program = () => environment.compile(repeated(count)).evaluate({ data: null });
    const name = (() => {
      try {
        return program() !== undefined && "value";
      } catch (error) {
        return error.cause ?? error.name;
      }
    })();
    expect(["value", "DiagnosticError", "EvaluationError"]).toContain(name);
  }
});
