import { describe, expect, test } from "vitest";
import { environment, evaluate, failureOf } from "./support.js";

const data = { n: 7, zero: 0, half: 0.5, text: "a😀b😀", list: [1, 2, 3], map: { a: 1 }, nothing: null };

test.each([
  ["9007199254740991 + 2", 9007199254740993n],
  ["9007199254740993 - 9007199254740992", 1],
  ["94906267 * 94906267", 9007199515875289n],
  ["[data.zero * -1, -data.zero, -7 % 7, -1 / 2]", [0, 0, 0, 0]],
  ["[18446744073709551615u - 0u]", [2n ** 64n - 1n]],
  ["type(data.half + data.half) == double", true],
  ["[dyn(1u) in [1, 2], dyn(2.0) in [1, 2], dyn(1.5) in [1, 2], data.n in ['7']]", [true, true, false, false]],
  ["{1: 'a', true: 'b'}[1u]", "a"],
  [String.raw`'\uffff' < '😀'`, true],
  ["[data.map.b || true, data.map.b && false]", [true, false]],
  ["data.list.exists(n, 6 / (n - 1) == 3)", true],
  ["data.list.map(n, data.list.map(n, n)[0] + n)", [2, 3, 4]],
  ["{?'a': data.?missing, ?'b': data.?nothing}", { b: null }],
  ["data.?n.optMap(a, data.?zero.optMap(b, a + b).value())", 7],
  ["[0, '', [], {}, null, 0u, 0.0, false, b''].exists(v, optional.ofNonZeroValue(v).hasValue())", false],
  ["[string(0.00001), string(123456.5), string(1234567.0), string(-0.0)]", ["1e-05", "123456.5", "1.234567e+06", "-0"]],
  ["[double('0x1.8p1'), double('1_0'), double('.5')]", [3, 10, 0.5]],
  ["timestamp('2020-01-01T01:00:00.5+02:00') + duration('1h')", "2020-01-01T02:00:00.5+02:00"],
  ["['06:59:59', '07:00:00'].map(t, timestamp('2024-03-10T' + t + 'Z').getHours('America/New_York'))", [1, 3]],
  ["timestamp('1969-12-31T23:59:59.5Z').getMilliseconds()", 500],
  ["duration('-1.5h.5m1.s')", "-5431s"],
  ["[size(data.text), data.text.indexOf('b'), data.text.lastIndexOf('😀'), data.text.indexOf('a', 30)]", [4, 2, 3, -1]],
  ["data.text.substring(1, 3)", "😀b"],
  ["data.text.split('', 3)", ["a", "😀", "b😀"]],
  ["'a😀'.replace('', '$&')", "$&a$&😀$&"],
  [String.raw`'\u0085a\ufeff'.trim()`, "a\ufeff"],
  [String.raw`['^a$', '(?m)^a$', '^b|a', '^$'].map(p, 'a\n'.matches(p))`, [false, true, true, false]],
])("%s", (source, value) => {
  expect(evaluate(source, data)).toEqual(value);
});

test.each([
  ["9223372036854775807 + data.n", 20, "error", "integer overflow"],
  ["-9223372036854775808 % -1", 21, "error", "integer overflow"],
  ["0u - 1u", 3, "error", "unsigned integer overflow"],
  ["1 / data.zero", 2, "error", "division by zero"],
  ["data.n * 1.5", 7, "error", "double(…)"],
  ["0.0 / 0.0 < 1.0", 10, "error", "NaN"],
  ["!data.n", 6, "error", "expected a bool"],
  ["int(data.text)", 0, "error", "string to int: 'a😀b😀'"],
  ["int(data.half * 1e20)", 0, "error", "integer overflow"],
  ["timestamp('2023-02-29T00:00:0' + '0Z')", 0, "error", "conversion error"],
  ["timestamp(0).getHours('asia/tokyo')", 13, "error", "unknown time zone"],
  ["data.map.b", 9, "missing", "no such key: b"],
  ["data.nothing.b", 13, "missing", "no such key: b"],
  ["data.list[3]", 9, "missing", "out of bounds"],
  ["data.list[-1]", 9, "error", "out of bounds"],
  ["data.map[data.nothing]", 8, "error", "cannot be of type null"],
  ["data.map.b || 1 / data.zero > 0", 16, "error", "division by zero"],
  ["data.n.orValue(1)", 7, "error", "expected an optional"],
  ["data.list.join()", 10, "error", "no such overload"],
  ["data.text.charAt(5)", 10, "error", "out of range: 5"],
  ["'a'.matches('*' + '^')", 4, "error", "invalid regular expression"],
])("%s fails at %i", (source, offset, code, message) => {
  expect(failureOf(source, data)).toMatchObject({ offset, code, message: expect.stringContaining(message) });
});

describe.each(["__proto__", "constructor", "toString"])("the key %s", (key) => {
  const uses = `[has(data.${key}), '${key}' in data, data.?${key}.orValue(0), data[?'${key}'].orValue(0)]`;

  test("is not inherited", () => {
    expect(evaluate(uses, {})).toEqual([false, false, 0, 0]);
    expect(failureOf(`data.${key}`, {}).code).toBe("missing");
    expect(failureOf(`data['${key}']`, {}).code).toBe("missing");
    expect(() => environment.compile(key, { check: false }).evaluate({})).toThrow("no value was given");
  });

  test("is read and written like any other", () => {
    expect(evaluate(uses, JSON.parse(`{"${key}": 1}`))).toEqual([true, true, 1, 1]);
    expect(JSON.stringify(evaluate(`{'${key}': {'a': data}}`, 1))).toBe(`{"${key}":{"a":1}}`);
  });
});

class Point {
  x = 1;
  move() {}
}

test.each([
  ["a small bigint", 2n, "data + 1 == 3 && data == 2 && data in [2] && [0, 1, 2][data] == 2"],
  ["a bigint past int", 2n ** 63n, "type(data) == uint && data - 1u == 9223372036854775807u"],
  [
    "bigints in a list",
    [1n, 2n],
    "data == [1, 2] && 2 in data && data.all(n, n < 3) && data.first() == optional.of(1)",
  ],
  ["a Date", new Date(1500), "data == timestamp('1970-01-01T00:00:01.5Z') && data.getSeconds() == 1"],
  ["a Map", new Map().set("a", 1).set(2n, 3), "data.a == 1 && data[2] == 3 && size(data) == 2 && 'a' in data"],
  ["a Set", new Set(["a"]), "data == ['a'] && data[0] == 'a' && data.join() == 'a'"],
  ["a Buffer", Buffer.from("a"), "data + data == b'aa'"],
  ["a class instance", new Point(), "data == {'x': 1} && data.x == 1 && !has(data.move)"],
  ["an object without a prototype", Object.assign(Object.create(null), { a: 1 }), "data.a == 1 && has(data.a)"],
  ["an undefined property", { a: undefined }, "!has(data.a) && size(data) == 0 && data == {}"],
  ["an undefined item", [undefined], "data[0] == null && data == [null] && data.last().hasValue()"],
])("%s is a value", (_, value, source) => {
  expect(evaluate(source, value)).toBe(true);
});

test.each([() => 1, Symbol("s"), new Date(NaN)])("%s is not a value", (value) => {
  expect(failureOf("data == 1", value).message).toContain("is not a CEL value");
});
