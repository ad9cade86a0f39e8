import { describe, expect, test } from "vitest";
import { Environment } from "../../src/cel/index.js";
import { defaultLibraries } from "../../src/cel/library/index.js";
import { diagnosticsOf, environment } from "./support.js";

describe.each(defaultLibraries)("the $name library", ({ functions = [], macros = [] }) => {
  const writable = [...functions, ...macros].filter(({ name }) => name === "@in" || !name.includes("@"));

  test("documents every declaration", () => {
    expect(writable.filter(({ doc, examples }) => !doc || !examples?.length)).toEqual([]);
  });

  test.each(writable.flatMap(({ examples = [] }) => examples))("%s", (source) => {
    expect(environment.compile(source).evaluate()).toBe(true);
    expect(environment.compile(source, { check: false }).evaluate()).toBe(true);
  });
});

test("no two overloads share an id", () => {
  const ids = defaultLibraries.flatMap(({ functions = [] }) =>
    functions.flatMap((f) => f.overloads.map(({ id }) => id)),
  );
  expect(ids).toEqual([...new Set(ids)]);
});

test.each([
  ["regex", "'a'.matches('a')"],
  ["macros", "[1].map(n, n)"],
])("the %s library can be left out", (left, source) => {
  const smaller = new Environment({ base: defaultLibraries.filter(({ name }) => name !== left) });
  expect(diagnosticsOf(source, smaller)[0].message).toContain("undeclared reference to the function");
});
