import { expect, test } from "vitest";
import { defineFunction, DOUBLE, formatType, INT, listOf, method, objectType, STRING } from "../../src/cel/index.js";
import { diagnosticsOf, environment } from "./support.js";

const half = defineFunction("half", { overloads: [method([DOUBLE], DOUBLE, (value) => value / 2)] });
const typed = environment.extend({
  variables: { pod: objectType("Pod", { name: STRING, ports: listOf(INT) }), "a.b": INT },
  libraries: [{ name: "own", functions: [half] }],
});

test.each([
  ["1 + 1", "int"],
  ["data + 1", "int"],
  ["data + data", "dyn"],
  ["[]", "list(dyn)"],
  ["[1, 'a']", "list(dyn)"],
  ["{'a': [1]}", "map(string, list(int))"],
  ["pod.ports.map(p, string(p))", "list(string)"],
  ["pod.ports.filter(p, p > 1)[0]", "int"],
  ["pod.?ports[0]", "optional_type(int)"],
  ["pod.?name.optMap(n, size(n)).orValue(0)", "int"],
  ["[?pod.?name]", "list(string)"],
  ["a.b", "int"],
  ["type(1)", "type(int)"],
  ["3.0.half()", "double"],
])("%s is %s", (source, type) => {
  expect(formatType(typed.compile(source).type)).toBe(type);
});

test.each([
  ["dta", 0, "data"],
  ["pod.nmae", 4, "undefined field 'nmae'"],
  ["pod.name.startWith('a')", 9, "startsWith"],
  ["1 + 1.5", 2, "double(…)"],
  ["'a' + 1", 4, "string(…)"],
  ["1 == 'a'", 2, "int == string"],
  ["true ? 1 : 'a'", 5, "no such overload"],
  ["pod.name.all(c, true)", 4, "expected a list or a map"],
  ["[?1]", 2, "expected an optional"],
  ["duration('1d')", 9, "conversion error"],
  ["pod.name.matches('(')", 17, "invalid regular expression"],
])("%s is refused at %i", (source, offset, message) => {
  expect(diagnosticsOf(source, typed)).toMatchObject([{ offset, message: expect.stringContaining(message) }]);
});

test("each mistake is reported, and only once", () => {
  expect(diagnosticsOf("x.a + 1 > y").map(({ offset }) => offset)).toEqual([0, 10]);
});

test("a caller's function gets and gives bare numbers", () => {
  expect(typed.compile("4.0.half() + 0.5").evaluate()).toBe(2.5);
});
