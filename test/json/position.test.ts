import { expect, test } from "vitest";
import {
  formatDiagnostic,
  formatPath,
  locateIn,
  parseDocument,
  positionIn,
  subdocument,
} from "../../src/json/index.js";

const under = ({ text, column }) => [...text].slice(column - 1).join("");

test.each([
  ["JSON with escapes", '{"z": [{}], "a": "\\"\\u00e9\\ud83d\\ude00\\n😀  X"}'],
  ["a plain scalar", "a:   b  X"],
  ["a folded plain scalar", "a: b  \n   c\n\n\n  d X"],
  ["single quotes", "a: 'it''s \\\n  ''X'"],
  ["double quotes", 'a: "\\x41\\U0001F600\\\n   \\ b\n  \\ \\tX"'],
  ["a literal block", "a: |- # X\n  b\n\n    c\n  X\n"],
  ["a folded block", "a: >\n  b\n  c\n\n    d\n  e X\n"],
  ["CRLF", "a: |\r\n  b\r\n  X\r\n"],
  ["an anchor and a tag", "a: &b !!str c X"],
  ["an alias", "b: &b c X\na: *b"],
  ["a merge", "b: &b {a: c X}\n<<: [*b]"],
])("an offset finds its character in %s", (_, text) => {
  const { value, locate } = parseDocument(text);
  expect(under(locate({ path: ["a"], offset: value.a.indexOf("X") }))).toMatch(/^X/);
  expect(under(locate({ path: ["a"], offset: value.a.indexOf("X") + 1 }))).toMatch(/^(?:["'}]|$)/);
});

test.each(['{"a": [0, {"b": 7}]}', "# YAML\na: [0, {b: 7}]"])(
  "values, keys and missing paths are found in %j",
  (text) => {
    const { locate } = subdocument(parseDocument(text), ["a"]);
    expect(under(locate({ path: [1, "b"] }))).toMatch(/^7/);
    expect(under(locate({ path: [1, "b"], key: true }))).toMatch(/^"?b/);
    expect(under(locate({ path: [1, "c", "d"] }))).toMatch(/^\{"?b/);
    expect(under(locate({ path: [2] }))).toMatch(/^\[0/);
  },
);

test("columns count code points", () => {
  expect(positionIn("a\r\n😀b\r\n", 5)).toEqual({ line: 2, column: 2, text: "😀b" });
});

test("a path reads like CEL", () => {
  expect(formatPath(["spec", "containers", 0, "a/b", "0"])).toBe('spec.containers[0]["a/b"]["0"]');
});

const fault = { severity: "error", subject: "Fragment f", path: ["a"], message: "bad", expression: "1 + x", offset: 4 };

test("a diagnostic shows the source line, or else the expression", () => {
  expect(formatDiagnostic(locateIn(parseDocument("a: 1 + x", "f.yaml"), fault))).toBe(
    "f.yaml:1:8: error: Fragment f: a: bad\n  a: 1 + x\n         ^",
  );
  expect(formatDiagnostic(locateIn({ value: null }, fault))).toBe("error: Fragment f: a: bad\n  1 + x\n      ^");
});

test("a long line is cut around the caret", () => {
  const expression = `${"a".repeat(500)}\tX${"b".repeat(500)}`;
  const [, line, caret] = formatDiagnostic({ ...fault, expression, offset: 501 }).split("\n");
  expect(line).toMatch(/^ {2}\.{3}a{59} Xb{59}\.{3}$/);
  expect(line[caret.indexOf("^")]).toBe("X");
});
