import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { functionReference, PAGE } from "../../scripts/function-reference.js";

// examples.test.ts runs the examples that the page is made from.
test("the function reference is what the declarations give", () => {
  expect(readFileSync(PAGE, "utf8")).toBe(functionReference());
});
