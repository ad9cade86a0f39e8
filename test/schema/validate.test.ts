import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compileSchema, validateValue } from "../../src/schema/index.js";
import { CASES } from "./cases.js";

const validate = (schema, value) => validateValue(compileSchema(schema), value);

describe("validateValue", () => {
  test.each(CASES)("%s", (_, schema, good, bad) => {
    expect(good.flatMap((value) => validate(schema, value))).toEqual([]);
    expect(bad.filter((value) => validate(schema, value).length === 0)).toEqual([]);
  });

  test("names every fault with its place, and suggests a field", () => {
    const schema = { type: "array", items: { type: "object", properties: { replicas: { type: "integer" } } } };
    expect(validate(schema, [{ replcias: 1 }, { replicas: "secret" }])).toEqual([
      {
        severity: "error",
        message: "unknown field 'replcias'; did you mean 'replicas'?",
        path: [0, "replcias"],
        key: true,
      },
      { severity: "error", message: "expected integer, found string", path: [1, "replicas"] },
    ]);
  });

  test("compares large integers exactly", () => {
    const schema = { type: "integer", maximum: 2n ** 60n };
    expect([2n ** 60n, 2n ** 60n + 1n].map((value) => validate(schema, value).length)).toEqual([0, 1]);
  });

  test("reports a pattern that RE2 refuses", () => {
    expect(validate({ pattern: "(?=a)" }, "a")[0].message).toMatch(/pattern is not valid/);
  });
});

describe("compileSchema", () => {
  test("carries rules and atomic maps", () => {
    const rules = [{ rule: "true", message: "m" }];
    const schema = compileSchema({ "x-kubernetes-validations": [...rules, 3], "x-kubernetes-map-type": "atomic" });
    expect(schema).toEqual({ rules, mapType: "atomic" });
  });

  test("survives junk in every keyword", () => {
    const keywords = [...new Set(CASES.flatMap(([, schema]) => Object.keys(schema))), "default"];
    const junk = fc.jsonValue({ maxDepth: 2 });
    const property = fc.property(fc.dictionary(fc.constantFrom(...keywords), junk), junk, (schema, value) => {
      expect(validate(schema, value)).toBeInstanceOf(Array);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
