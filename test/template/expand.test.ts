import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { defineFunction, overload, STRING } from "../../src/cel/index.js";
import { compileTemplate } from "../../src/index.js";

const data = { name: "Ada", n: 7, nil: null, items: [{ k: "a", v: 1 }, { k: "b" }], none: [], price: 10 };
const fragments = {
  pair: { k: "args[0].k", v: "args[0].v" },
  value: '"args[0].v"',
  half: { x: "double(args[0]) / 2.0" },
  outer: { inner: "fragment('pair', args[0])", unit: "ref.unit" },
};
const expand = (template, options = {}) =>
  compileTemplate(template, { ref: { unit: "kg" }, fragments, ...options }).expandToJson(data);

describe("an expression", () => {
  test.each([
    ["data.name", '"Ada"'],
    ["data.nil", "null"],
    ["data.n / 2", "3"],
    ["9223372036854775807", "9223372036854775807"],
    ["18446744073709551615u", "18446744073709551615"],
    ["{'9': 1, '1': 2, '__proto__': 3}", '{"9":1,"1":2,"__proto__":3}'],
    ["{1: 'a', true: 'b'}", '{"1":"a","true":"b"}'],
    ["[1, 'a', null, optional.none()]", '[1,"a",null]'],
    ["timestamp('2024-01-02T03:04:05.5Z')", '"2024-01-02T03:04:05.5Z"'],
    ["duration('1m30s')", '"90s"'],
    ["b'hi'", '"aGk="'],
    ["data.?n", "7"],
    ["data.items.fragment('pair')", '[{"k":"a","v":1},{"k":"b"}]'],
    ["data.items.fragment('value')", "[1]"],
    ["data.none.fragment('pair')", "[]"],
    ["data.?items.fragment('value')", "[1]"],
    ["data.items.map(i, fragment('pair', i).k)", '["a","b"]'],
    ["fragment('half', 4).x * 1.5", "3"],
    ["fragment('outer', data.items[0])", '{"inner":{"k":"a","v":1},"unit":"kg"}'],
    ["fragment('pa' + 'ir', data.items[1])", '{"k":"b"}'],
    ["[1, 2].map(x, x == 1 ? remove_property() : x)", "[2]"],
    ["{'a': remove_property(), 'b': 1}", '{"b":1}'],
  ])("%s gives %s", (expression, json) => {
    expect(expand({ v: expression })).toBe(`{"v":${json}}`);
  });

  test.each([
    "data.no",
    "data.items[2]",
    "data.nil.x",
    "data.no + 1",
    "data.?no",
    "data.constructor",
    "data.?no.fragment('pair')",
    "fragment('value', {})",
    "remove_property()",
    "'a' + (data.n > 1 ? remove_property() : 'b')",
  ])("%s leaves its property or item out", (expression) => {
    expect(expand({ a: expression, b: [expression, 1] })).toBe('{"b":[1]}');
  });

  test.each([
    ["data.n / 0", "division by zero"],
    ["data.name.x", "no such key: x"],
    ["data.items[-1]", "out of bounds"],
    ["data.no || data.n / 0 > 1", "division by zero"],
    ["data.price * 1.5", "double(…)"],
    ["0.0 / 0.0", "NaN"],
    ["type(1)", "cannot be written"],
    ["{1: 1, '1': 2}", "the same in JSON"],
    ["data.name.fragment('pair')", "needs a list"],
    ["fragment(data.name)", "no fragment 'Ada'"],
  ])("%s is reported, not dropped", (expression, message) => {
    expect(() => expand({ v: expression })).toThrow(message);
  });
});

describe("interpolated syntax", () => {
  const options = { syntax: "interpolated", fragments: {} };

  test.each([
    ["", '""'],
    ["plain $ {x} $(A)", '"plain $ {x} $(A)"'],
    ["${data.n}", "7"],
    ["${data.items[1]}", '{"k":"b"}'],
    [" ${data.n}", '" 7"'],
    ["${data.n}${true}${0.5}${duration('1s')}", '"7true0.51s"'],
    ["$${HOME}", '"${HOME}"'],
    ["${data.name}$${x}", '"Ada${x}"'],
    ["<${ {'k': '}\\''}.k }>", '"<}\'>"'],
  ])("%s gives %s", (text, json) => {
    expect(expand([text], options)).toBe(`[${json}]`);
  });

  test("a key is text, and a missing one drops its property", () => {
    expect(expand({ b: 0, "${data.n}": 1, "x${data.no}": 2, "$${k}": 3 }, options)).toBe('{"b":0,"7":1,"${k}":3}');
  });

  test.each([
    [["a ${data.n"], "never closed"],
    [["${HOME}"], "$${"],
    [["${TAG:-latest}"], "$${"],
    [["x${data.nil}"], "cannot be part of a string"],
    [["x${data.items}"], "cannot be part of a string"],
    [{ Ada: 1, "${data.name}": 2 }, "two keys"],
  ])("%j is refused", (template, message) => {
    expect(() => expand(template, options)).toThrow(message);
  });
});

describe("errors", () => {
  const diagnosticsOf = (work) => {
    try {
      work();
    } catch (error) {
      return error.diagnostics;
    }
    return [];
  };

  test("every mistake is told at once, with its line, column and path", () => {
    const found = diagnosticsOf(() => compileTemplate("a: dta.x\nb:\n  - 1 +\n  - fragment('piar')\n", { fragments }));
    expect(found.map(({ location, path }) => [location.line, location.column, path])).toEqual([
      [1, 4, ["a"]],
      [3, 8, ["b", 0]],
      [4, 14, ["b", 1]],
    ]);
    expect(found[0].message).toContain("did you mean 'data'");
    expect(found[2].message).toContain("did you mean 'pair'");
  });

  test.each(["app", "my-app", "nginx:1.27", "128Mi", "/var/log", "example.com/x"])(
    "%s is named as plain text",
    (text) => {
      const found = diagnosticsOf(() => compileTemplate({ name: text }));
      expect(found.map(({ message }) => message)).toEqual([expect.stringContaining(`"'${text}'"`)]);
    },
  );

  test("a failure in a fragment has its caret there, and the chain of calls", () => {
    const [{ subject, path, message, expression, offset }] = diagnosticsOf(() =>
      expand({ top: ["fragment('outer', data.items[1])"] }, { missingKeys: "error" }),
    );
    expect([subject, path, expression, offset]).toEqual(["fragment 'pair'", ["v"], "args[0].v", 8]);
    expect(message).toBe("no such key: v (reached from fragment 'outer' at inner, reached from top[0])");
  });

  test("a template does not see args, nor a fragment data", () => {
    expect(() => compileTemplate(["args[0]"])).toThrow("undeclared reference to 'args'");
    expect(() => compileTemplate([], { fragments: { f: ["data.n"] } })).toThrow("undeclared reference to 'data'");
  });

  test("a cycle is refused even if nothing calls it", () => {
    const cycle = { a: ["fragment('b')"], b: ["[1].fragment('a')"] };
    expect(() => compileTemplate([], { fragments: cycle })).toThrow("a → b → a");
  });

  test("fragment calls nest 32 deep and no deeper", () => {
    const down = { down: ["args[0] == 1 ? 0 : fragment('do' + 'wn', args[0] - 1)"] };
    expect(expand(["fragment('down', 32)"], { fragments: down })).toContain("[0]");
    expect(() => expand(["fragment('down', 33)"], { fragments: down })).toThrow("more than 32 deep");
  });

  test("fragments count toward their caller's cost", () => {
    const twice = { twice: ["args[0] == 0 ? [] : [1, 2].map(x, fragment('twi' + 'ce', args[0] - 1))"] };
    expect(() => expand(["fragment('twice', 30)"], { fragments: twice })).toThrow("cost limit of 1000000");
  });

  test("a misspelt option is refused", () => {
    expect(() => compileTemplate([], { missingKeys: "Error" })).toThrow('"drop" or "error"');
  });
});

describe("options", () => {
  test("whole numbers can be read as doubles, in data and reference data", () => {
    const template = compileTemplate(["data.price * 1.5", "ref.n[0] / 2.0"], {
      wholeNumbers: "double",
      ref: { n: [7] },
    });
    expect(template.expand(data)).toEqual([15, 3.5]);
  });

  test("the caller's functions and constants reach templates and fragments", () => {
    const shout = defineFunction("shout", { overloads: [overload([STRING], STRING, (text) => `${text}!`)] });
    const libraries = [{ name: "own", functions: [shout], constants: { site: { type: STRING, value: "north" } } }];
    expect(expand(["shout(site)", "fragment('f')"], { libraries, fragments: { f: ["shout('a')"] } })).toBe(
      '["north!",["a!"]]',
    );
  });
});

test("the result shares nothing with the data, which is never changed", () => {
  const template = compileTemplate({ copy: "data", constant: "[{'a': 1}]" });
  const spoil = (value) => {
    if (typeof value !== "object" || value === null) return;
    Object.values(value).forEach(spoil);
    value.spoilt = true;
  };
  fc.assert(
    fc.property(fc.jsonValue(), (input) => {
      const before = JSON.stringify(input);
      spoil(template.expand(input));
      expect(JSON.stringify(input)).toBe(before);
      expect(JSON.stringify(template.expand(input))).toBe(`{"copy":${before},"constant":[{"a":1}]}`);
    }),
    { seed: 3 },
  );
});
