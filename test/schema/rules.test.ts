import { expect, test } from "vitest";
import { formatPath } from "../../src/json/index.js";
import { checkSchema, compileSchema, validateWithRules, withDefaults } from "../../src/schema/index.js";
import { BAD_SCHEMAS, CREATE_CASES, ruled, UPDATE_CASES } from "./rule-cases.js";

function errors(source, value, old?) {
  const schema = compileSchema(source);
  expect(checkSchema(source, schema)).toEqual([]);
  const found = validateWithRules(schema, withDefaults(schema, value), old && withDefaults(schema, old));
  return found.filter(({ severity }) => severity === "error");
}

test.each(CREATE_CASES)("on create: %s", (_, schema, good, bad) => {
  expect(good.flatMap((value) => errors(schema, value))).toEqual([]);
  expect(bad.filter((value) => errors(schema, value).length === 0)).toEqual([]);
});

test.each(UPDATE_CASES)("on update: %s", (_, schema, good, bad) => {
  expect(good.flatMap(([old, value]) => errors(schema, value, old))).toEqual([]);
  expect(bad.filter(([old, value]) => errors(schema, value, old).length === 0)).toEqual([]);
});

test.each(BAD_SCHEMAS)("a malformed schema is reported with its place: %j", (source, place, message) => {
  const faults = checkSchema(source, compileSchema(source));
  expect(faults).toMatchObject([{ severity: "error", message: expect.stringMatching(message) }]);
  expect(formatPath(faults[0].path).slice(-place.length)).toBe(place);
});

const numbers = { type: "array", items: { type: "integer" } };
const square = "self.all(a, self.all(b, a + b >= 0))";

test("a rule over its cost limit ends the run", () => {
  expect(errors(ruled(numbers, square, "false"), Array(1000).fill(1))).toMatchObject([
    { message: expect.stringMatching(/cost limit of 1000000 .* no more rules ran/) },
  ]);
});

test("the rules of one object share a budget", () => {
  const schema = { type: "array", items: ruled(numbers, square) };
  const lists = (count) => Array(count).fill(Array(300).fill(1));
  expect(errors(schema, lists(5))).toEqual([]);
  expect(errors(schema, lists(40))).toMatchObject([{ message: expect.stringMatching(/cost budget of 10000000/) }]);
});
