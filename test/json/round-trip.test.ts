import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  isObject,
  keysOf,
  normalizeInteger,
  parseDocument,
  parseJson,
  printJson,
  printYaml,
  setKey,
} from "../../src/json/index.js";

const pieces = [
  ..." \n\t\r:#-?,[]{}&*!|>'\"%@`\\~=<._+0179exobyn\u0085\u00a0\u2028\ufeff\ud800",
  "😀",
  "---",
  "null",
  "on",
];
const string = fc.oneof(
  fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 }),
  fc.string({ unit: "binary" }),
  fc.constantFrom("__proto__", "constructor", "10", "2", "<<", "k".repeat(1100), "a\n  b\n\nc\n", "a\n\tb"),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      fc.constantFrom(null, true, false),
      fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n).map(normalizeInteger),
      fc.double({ noNaN: true, noInteger: true, noDefaultInfinity: true }),
      string,
      string,
    ),
    fc.array(tie("value"), { maxLength: 4 }),
    fc.array(fc.tuple(string, tie("value")), { maxLength: 4 }).map((entries) => {
      const object = {};
      for (const [key, item] of entries) setKey(object, key, item);
      return object;
    }),
  ),
}));

/** A form in which plain equality sees key order. */
function ordered(item) {
  if (isObject(item)) return { entries: keysOf(item).map((key) => [key, ordered(item[key])]) };
  return Array.isArray(item) ? item.map(ordered) : item;
}

const read = (text) => parseDocument(text).value;

describe.each([
  ["compact JSON", printJson, parseJson, 1000],
  ["indented JSON", (item) => printJson(item, 2), parseJson, 1000],
  ["JSON in a file", (item) => printJson([item], 2), (text) => read(text)[0], 999],
  ["YAML", printYaml, read, 500],
])("%s", (_, print, parse, levels) => {
  test("keeps key order and every int64 from text to value to text", () => {
    const property = fc.property(value, (original) => {
      const text = print(original);
      expect(ordered(parse(text))).toEqual(ordered(original));
      expect(print(parse(text))).toBe(text);
    });
    fc.assert(property, { seed: 3, numRuns: 1500 });
  });

  test("takes nesting up to its limit and refuses more", () => {
    const nest = (depth) => Array.from({ length: depth }).reduce((inner) => ({ a: inner }), 1);
    expect(printJson(parse(print(nest(levels))))).toBe(JSON.stringify(nest(levels)));
    expect(() => parse(print(nest(levels + 1)))).toThrow("nested more than");
  });
});

test("exact printing lays JSON out as JSON.stringify does", () => {
  const property = fc.property(fc.jsonValue(), fc.constantFrom(0, 2), (item, indent) => {
    expect(printJson([item, 1n], indent)).toBe(JSON.stringify([item, 1], undefined, indent));
  });
  fc.assert(property, { seed: 3 });
});

test("the exact parser accepts just what JSON.parse accepts", () => {
  const unit = fc.constantFrom(...'{}[]",:\\ \n01-.eu', '"a"', "true", "null", "\\u0041");
  const outcome = (parse) => {
    try {
      return JSON.stringify(parse());
    } catch {
      return "refused";
    }
  };
  const property = fc.property(fc.string({ unit, maxLength: 7 }), (inner) => {
    const text = `{"0":${inner}}`;
    expect(outcome(() => parseJson(text))).toBe(outcome(() => JSON.parse(text)));
  });
  fc.assert(property, { seed: 3, numRuns: 5000 });
});

test.each(["yes", "n", "0644", "1_000", "1e3", "2024-01-02", "12:30", "", "~", "<<", "a: b", ".inf"])(
  "YAML output quotes %j as a key and as a value",
  (text) => expect(printYaml({ [text]: text })).toBe(`"${text}": "${text}"\n`),
);

test("YAML output leaves ordinary text bare", () => {
  const pod = { args: ["--port=80", { image: "nginx:1.2", cpu: "100m" }], script: "a\nb\n", empty: {} };
  expect(printYaml(pod)).toBe(
    "args:\n  - --port=80\n  - image: nginx:1.2\n    cpu: 100m\nscript: |\n  a\n  b\nempty: {}\n",
  );
});

test.each([printJson, printYaml])("NaN is not printed", (print) => expect(() => print([NaN])).toThrow("no JSON form"));
