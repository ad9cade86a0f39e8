import { describe, expect, test } from "vitest";
import * as cel from "../../src/cel/index.js";
import { Generator } from "./generator/expressions.js";
import { outcomeOf } from "./generator/outcome.js";
import { DATA } from "./generator/values.js";

const { Environment, DYN, INT, STRING, listOf, objectType, toJson } = cel;

describe("a subset", () => {
  const environment = new Environment({ variables: { s: STRING } });

  test.each([
    [{ macros: false }, "[1].all(x, true)", "size(s) == 1"],
    [{ macros: false }, "cel.bind(x, 1, true)", "s.matches('a')"],
    [{ exclude: ["regex"] }, "s.matches('a')", "s.contains('a')"],
    [{ exclude: ["regex", "regex-search"] }, "s.find('a') == s", "[s].all(x, true)"],
    [{ exclude: ["map", "_*_"] }, "[1].map(x, x)", "[1].filter(x, true) == [1]"],
    [{ include: ["standard", "trim"] }, "s.lowerAscii()", "s.trim() == 'a'"],
  ])("%j refuses %s and keeps %s", (subset, refused, kept) => {
    expect(() => environment.subset(subset).compile(refused)).toThrow("undeclared reference");
    expect(environment.subset(subset).compile(kept).evaluate({ s: "a" })).toBe(true);
    expect(environment.compile(refused).source).toBe(refused);
  });

  test("refuses a misspelt name", () => {
    expect(() => environment.subset({ exclude: ["regx"] })).toThrow("did you mean 'regex'");
  });
});

describe("the caller's own types", () => {
  const point = objectType("geo.Point", { x: INT, tags: listOf(STRING) });
  const base = new Environment({ libraries: [{ name: "geo", types: [point] }] });
  const environment = base.extend({ container: "geo", variables: { p: point } });

  test("are built, read and checked", () => {
    expect(toJson(environment.compile("Point{x: p.x + 1}").evaluate({ p: { x: 1 } }))).toEqual({ x: 2 });
    expect(() => environment.compile("Point{x: 'a'}.tag")).toThrow(
      /expected int but found string[^]*did you mean 'tags'/,
    );
  });

  test("extending leaves the base as it was", () => {
    expect(() => base.compile("p")).toThrow("undeclared reference to 'p'");
  });
});

describe("an estimate", () => {
  const environment = new Environment({ variables: { data: DYN, names: listOf(STRING) } });

  test.each([
    ["1 + 2 in [3, 4] ? data.a.b : 0", {}, 3, 6],
    ["names.all(n, n == 'abc')", {}, 2, Infinity],
    ["names.all(n, n.contains('a'))", { names: 10 }, 2, Infinity],
    ["names.all(n, n.contains('a'))", { names: 10, "names.@items": 100 }, 2, 152],
    ["names.map(n, 1)", { names: { min: 5, max: 5 } }, 12, 62],
  ])("of %s with %j", (source, hints, min, max) => {
    expect(environment.estimateCost(source, hints)).toEqual({ min, max });
  });

  test("holds the cost that is counted, and is mostly finite", () => {
    const hints = {};
    const measure = (path, value) => {
      hints[path] = Math.max(
        hints[path] ?? 0,
        value?.length ?? (typeof value === "object" ? Object.keys(value).length : 1),
      );
      if (Array.isArray(value)) for (const item of [0, ...value]) measure(`${path}.@items`, item);
      else if (typeof value === "object")
        for (const [key, item] of Object.entries(value)) {
          measure(`${path}.@keys`, key);
          measure(`${path}.@values`, item);
        }
    };
    for (const [name, value] of Object.entries({ ...DATA, missing: 0 })) measure(`data.${name}`, value);
    const generator = new Generator(6, environment);
    const runs = Array.from({ length: 4000 }, () => generator.next())
      .map((source) => ({ source, cost: outcomeOf(environment, source).cost }))
      .filter(({ cost }) => cost !== undefined)
      .map((run) => ({ ...run, ...environment.estimateCost(run.source, hints) }));
    const share = (holds) => runs.filter(holds).length / runs.length;
    // Surcharges, such as for compiling a pattern or absorbing an error, are counted but not estimated.
    expect(share(({ cost, min, max }) => cost >= min && cost <= max)).toBeGreaterThan(0.85);
    expect(share(({ cost, min, max }) => cost >= min - 10 && cost <= max + 10)).toBeGreaterThan(0.99);
    expect(share(({ max }) => max < Infinity)).toBeGreaterThan(0.8);
  });
});

describe("as in Kubernetes", () => {
  const environment = new Environment({ variables: { data: DYN } });

  test.each([
    ["-data.doubles.first().value()", -1.5],
    ["optional.none()[?string(1 / data.zero)].orValue(1)", 1],
    ["1 / data.zero in []", false],
    ["[optional.of(1)][?0].value().value()", 1],
    ["(duration('2562047h') - duration('1ns')).getSeconds()", 9223369200],
    ["data.?missing[1 / data.zero].orValue(1)", 1],
  ])("%s gives %s", (source, value) => {
    expect(outcomeOf(environment, source).value).toBe(value);
  });

  test.each(["'%s'.format([data.n, 2])", "'%s %s'.format([1])", "'%q'.format([1])"])(
    "%s does not compile",
    (source) => {
      expect(outcomeOf(environment, source).stage).toBe("compile");
    },
  );
});
