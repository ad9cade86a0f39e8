import { describe, expect, test } from "vitest";
import {
  decodeText,
  DiagnosticError,
  parseDocument,
  parseDocuments,
  parseJson,
  printJson,
} from "../../src/json/index.js";

describe("parseJson", () => {
  test.each([
    ["9007199254740991", 9007199254740991],
    ["9007199254740993", 9007199254740993n],
    ["-9223372036854775808", -(2n ** 63n)],
    ["18446744073709551615", 2n ** 64n - 1n],
    ["18446744073709551616", 2 ** 64],
    ["1e18", 1e18],
    ["2.0", 2],
    ["-0", 0],
  ])("reads %s", (text, value) => expect(parseJson(text)).toBe(value));

  test("keeps the place of a key that is an escaped digit", () => {
    expect(printJson(parseJson('{"b":1,"\\u0031":2}'))).toBe('{"b":1,"1":2}');
  });

  test.each([
    ["", "1:1: error: expected a JSON value, but the text ends"],
    ["[1,]", "1:4: error: expected a JSON value"],
    ['{"password":"hunter2"\n x', "2:2: error: expected ',' or '}'"],
    ["{} {}", "1:4: error: expected the text to end after the JSON value"],
    ["[1e999]", "1:2: error: the number is too large"],
  ])("refuses %j without quoting it", (text, message) => {
    expect(() => parseJson(text)).toThrow(DiagnosticError);
    expect(() => parseJson(text)).toThrow(expect.objectContaining({ message }));
  });

  test("limits nesting, however long the text", () => {
    expect(parseJson("[[]]", { maxDepth: 2 })).toEqual([[]]);
    expect(() => parseJson("[[[]]]", { maxDepth: 2 })).toThrow("more than 2 levels");
    expect(() => parseJson("[".repeat(3e6) + "]".repeat(3e6))).toThrow("more than 1000 levels");
    expect(parseJson(JSON.stringify('"['.repeat(2e5)))).toHaveLength(4e5);
  });
});

describe("YAML values are read as kubectl reads them", () => {
  // prettier-ignore
  test.each([
    ["0644", 420], ["0o17", 15], ["0X1f", 31], ["-0b11", -3], ["089", 89],
    ["0b-1", -1], ["1_000", 1000], ["+1", 1], ["1.", 1],
    ["1e3", 1000], [".5", 0.5], ["1e18", 10n ** 18n], ["9223372036854775807", 2n ** 63n - 1n], ["1e999", "1e999"],
    ["yes", true], ["N", false], ["off", false], ["yEs", "yEs"], ["'yes'", "yes"], ["~", null], ["", null],
    ["2024-01-02", "2024-01-02"], ["12:30", "12:30"], ["1.2.3", "1.2.3"], ["_1", "_1"], ["=", "="],
    ["!!str 1", "1"], ["!!int '1'", 1], ["!!float 1", 1], ["!!binary aGk=", "hi"], ["!Ref 1", "1"],
  ])("%s", (text, value) => expect(parseDocument(`a: ${text}`).value).toEqual({ a: value }));
});

describe("parseDocuments", () => {
  test.each([
    ["trailing commas", '{"a": [1,],}', '[{"a":[1]}]'],
    ["a JSON stream", '{"a":1}{"b":2}\n[3]', '[{"a":1},{"b":2},[3]]'],
    ["JSON between dashes", '{"a":1}\n---\n---\n{"b":2}', '[{"a":1},{"b":2}]'],
    ["JSON, then YAML", '{"a":1}\n---\nb: 2', '[{"a":1},{"b":2}]'],
    ["flow style", "{a: yes}", '[{"a":true}]'],
    ["empty documents", "# x\n---\n---\na: 1\n...\n---\n# y\n", '[{"a":1}]'],
    ["nothing", " \n", "[]"],
    ["byte order marks and CRLF", "\ufeffa: |\r\n  x\r\n---\r\n\ufeffb: 1", '[{"a":"x\\n"},{"b":1}]'],
    ["keys as written", "on: 1\n010: 2\n2: 3\n__proto__: 4", '[{"on":1,"010":2,"2":3,"__proto__":4}]'],
    ["a merge", "- &a {x: 1, z: 1}\n- {<<: *a, z: 2}", '[[{"x":1,"z":1},{"x":1,"z":2}]]'],
    ["a merge below a key", "{z: 2, <<: [{z: 3}, {z: 4}]}", '[{"z":3}]'],
    [
      "brackets that are not indented",
      "a:\n  b: [\n  1,\n{c: 2}\n]\n  d: e\nf: 3",
      '[{"a":{"b":[1,{"c":2}],"d":"e"},"f":3}]',
    ],
    ["quotes that are not indented", "a:\n  b: 'x\n  y'\n  c: d\ne: 1", '[{"a":{"b":"x y","c":"d"},"e":1}]'],
    ["a quoted merge key", "'<<': 1", '[{"<<":1}]'],
    ["an anchor given twice", "[&a 1, &b [*a], &a 2, *b, *a]", "[[1,[1],2,[1],2]]"],
  ])("reads %s", (_, text, json) => expect(printJson(parseDocuments(text).map(({ value }) => value))).toBe(json));

  const bomb = Array.from({ length: 12 }, (_, i) => `k${i}: &k${i} [${Array(9).fill(i ? `*k${i - 1}` : "x")}]`);

  test.each([
    ["a: 1\na: 2\nb: 1\n'b': 2", /f:2:1: error: the key 'a' is repeated[^]*f:4:1: error: the key 'b'/],
    ['{"a": 1, "\\u0061": 2}', "f:1:10: error: the key 'a' is repeated"],
    ['{"a": 1\n "b": 2}', "f:2:2: error: expected ',' or '}'"],
    ["a:\n\tb: 1", "f:2:1: error: a tab cannot indent"],
    ["a: x ? y : z", "f:1:4: error: a value that holds ': ' must be in quotes"],
    ["a: !has(x) && b", "starts with ! must be in quotes"],
    ["a: 'b\nc: 1\nd: 'e'", "f:1:6: error: missing closing"],
    ["a: !ready", "starts with ! must be in quotes"],
    ["a: {{ x }}", "f:1:5: error: a key cannot be a map"],
    ["a: .inf", "f:1:4: error: .inf has no JSON form"],
    ["a: !!int x", "not a valid !!int"],
    ["a: *b", "f:1:4: error: there is no anchor 'b'"],
    ["a: &b [*b]", "f:1:8: error: the anchor 'b' contains itself"],
    ["<<: 1", "f:1:5: error: '<<' merges a map"],
    [bomb.join("\n"), "aliases expand to more than"],
    ["- ".repeat(20000), "f:1:1001: error: YAML is nested more than 500 levels"],
    [
      [0, 1, 2].map((i) => `k${i}: &k${i} ${"[".repeat(400)}${i ? `*k${i - 1}` : ""}${"]".repeat(400)}`).join("\n"),
      "more than 1000 levels",
    ],
    ["[".repeat(20000), "nested more than 1000 levels"],
  ])("names the place and cause of fault %#", (text, message) => {
    expect(() => parseDocuments(text, "f")).toThrow(message);
  });

  test("a .json file is not read as YAML when it has a slip", () => {
    expect(() => parseDocuments('{"a": 1 // one\n}', "a.JSON")).toThrow(
      "a.JSON:1:9: error: expected ',' or '}'; JSON has no",
    );
  });

  test("parseDocument takes exactly one", () => {
    expect(() => parseDocument("# none", "f")).toThrow("it is empty");
    expect(() => parseDocument("a: 1\n---\nb: 2", "f")).toThrow("f:3:1: error: expected one document");
  });
});

describe("decodeText", () => {
  const text = "a: é😀\n";
  const wide = (string) => Buffer.from(string, "utf16le");

  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16LE", wide(text)],
    ["UTF-16LE with a mark", wide(`\ufeff${text}`)],
    ["UTF-16BE", wide(text).swap16()],
    ["UTF-16BE with a mark", wide(`\ufeff${text}`).swap16()],
  ])("reads %s", (_, bytes) => expect(decodeText(bytes)).toBe(text));

  test.each([
    [Buffer.from("a: 1\nb: café au lait", "latin1"), /f:2:7: error: .*legacy code page/],
    [wide(`\ufeff${text}`).subarray(0, -1), "broken UTF-16"],
    [Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), "UTF-32"],
  ])("refuses bytes that it would have to guess at, case %#", (bytes, message) => {
    expect(() => decodeText(bytes, "f")).toThrow(message);
  });
});
