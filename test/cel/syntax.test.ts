import { describe, expect, test } from "vitest";
import { findClosingBrace } from "../../src/cel/internal.js";
import { diagnosticsOf, evaluate } from "./support.js";

test.each([
  ["0x1F", 31],
  ["-9223372036854775808", -(2n ** 63n)],
  ["18446744073709551615u", 2n ** 64n - 1n],
  [".5e1", 5],
  [String.raw`'\x41\101\u00e9\U0001F600\n'`, "AAé😀\n"],
  [String.raw`r'\d'`, "\\d"],
  ["'''a\r\n'b'''", "a\n'b"],
  [String.raw`b'\xff'`, "/w=="],
  ["1 + // one\n 2", 3],
  ["[1, 2,]", [1, 2]],
  ["{'a-b': 1}.`a-b`", 1],
  ["{'if': 1}.if", 1],
  ["1 + 2 * 3 - 4", 3],
  ["10 - 3 - 2", 5],
  ["true || false && false", true],
  ["false ? 1 : true ? 2 : 3", 2],
  ["!!true", true],
  ["1 - -1", 2],
])("reads %s", (source, value) => {
  expect(evaluate(source)).toEqual(value);
});

test.each([
  ["", 0, "empty"],
  ["1 +", 3, "expected a value"],
  ["1 2", 2, "expected an operator"],
  ["(1", 2, "expected ')'"],
  ["[1 2]", 3, "expected ',' or ']'"],
  ["data = 1", 5, "compare with '=='"],
  ["1 + 'a", 4, "no closing"],
  ["'a\nb'", 0, "no closing"],
  [String.raw`'a\d'`, 2, "unknown escape"],
  [String.raw`'\ud800'`, 1, "not a Unicode code point"],
  ["9223372036854775808", 0, "out of the range of int"],
  ["1e999", 0, "out of the range of double"],
  ["1 + if", 4, "reserved word"],
  ["data.", 5, "the name of a field"],
  ["has(data)", 4, "has() takes a field"],
  ["data.all(1, true)", 9, "name of a variable"],
])("refuses %j at %i", (source, offset, message) => {
  expect(diagnosticsOf(source)).toMatchObject([{ offset, message: expect.stringContaining(message) }]);
});

describe("limits", () => {
  test.each([
    ["parentheses", (n) => `${"(".repeat(n - 1)}1${")".repeat(n - 1)}`, 1],
    ["a sum", (n) => `0${" + 1".repeat(n)}`, 250],
    ["selections", (n) => `true || data${".a".repeat(n - 1)}`, true],
    ["macros", (n) => `optional.of(0)${".optMap(n, n + 1)".repeat(n - 2)}.value()`, 248],
  ])("%s may nest 250 deep", (_, nest, value) => {
    expect(evaluate(nest(250))).toBe(value);
    expect(diagnosticsOf(nest(251))[0].message).toContain("more than 250 levels");
  });

  test("a long chain of || is not deep", () => {
    expect(evaluate(`${"false || ".repeat(5000)}true`)).toBe(true);
  });

  test.each(["a", "😀"])("an expression may have 100,000 code points of %s", (char) => {
    expect(evaluate(`'${char.repeat(99_998)}'`)).toBe(char.repeat(99_998));
    expect(diagnosticsOf(`'${char.repeat(99_999)}'`)[0].message).toContain("longer than 100000");
  });
});

test.each([
  ["a} b", 1],
  ["{'}': 1}} b", 8],
  ["{a}", -1],
])("finds the brace that closes %s", (text, offset) => {
  expect(findClosingBrace(text, 0)).toBe(offset);
});
