import { expect, test } from "vitest";
import { diagnosticsOf, environment, failureOf } from "./support.js";

const data = { n: 7, s: "hello world, hello world", l: [1, 2, 3], m: { a: 1 }, e: "" };

function costOf(source, value = data, limits = undefined) {
  return environment.compile(source).measure({ data: value }, limits).cost;
}

// The costs are those of cel-go in Kubernetes 1.37's environment.
test.each([
  ["string(1)", 0],
  ["int(data.n)", 3],
  ["data.n in [1, 2, 7]", 2],
  ["data.n in data.l", 5],
  ["'a' in data.m", 3],
  ["data.l[data.n - 7]", 6],
  ["data.m.?a.orValue(1)", 3],
  ["data.m.?b.orValue(data.n)", 4],
  ["data.s + data.s", 5],
  ["data.s + 'a'", 5],
  ["data.s < data.s", 5],
  ["data.s == data.s", 7],
  ["data.e == ''", 2],
  ["size(data.s)", 3],
  ["data.l.map(x, x)", 42],
  ["data.l.all(x, x > 0)", 18],
  ["data.s.indexOf('w')", 4],
  ["data.s.matches('^hello.*d$')", 11],
])("%s costs %i", (source, cost) => {
  expect(costOf(source)).toBe(cost);
});

test("the limit may be reached but not passed", () => {
  expect(costOf("data.l.map(x, x)", data, { costLimit: 42 })).toBe(42);
  expect(failureOf("data.l.map(x, x)", data, { costLimit: 41 }).code).toBe("limit");
});

test("no operator absorbs the limit", () => {
  expect(failureOf("data.l.all(x, x > 0) || true", data, { costLimit: 10 }).code).toBe("limit");
});

const large = { s: "a".repeat(100_000), l: Array.from({ length: 100_000 }, (_, i) => i), e: Array(100_000).fill("") };

test("a deadline stops a long evaluation", () => {
  expect(failureOf("data.l.all(x, true)", large, { deadline: 0 }).message).toContain("out of time");
});

test.each([
  "size(data.s)",
  "data.s.charAt(1)",
  "data.s.reverse()",
  "data.s + data.s",
  "data.l + data.l",
  "-1 in data.l",
  "[data.l] == [data.l]",
  "data.e.join()",
  "int(data.s)",
  "'aaaa'.replace('a', data.s)",
  "'a'.matches('(a{100}){10}' + '')",
  "'a'.matches(r'\\pL\\pN\\pS' + '')",
])("%s is charged for its real work", (source) => {
  expect(failureOf(source, large, { costLimit: 1000 }).code).toBe("limit");
});

test.each([
  "data.s.replace('', data.s)",
  "data.e.join(data.s)",
  "data.s.lastIndexOf(data.s.substring(50000) + 'b')",
  "data.s.matches('(a{100}){10}b')",
  "data.l.all(a, data.l.all(b, true))",
  `[data.s]${".map(s, s + s)".repeat(40)}`,
  `[data.l]${".map(l, l + l)".repeat(40)}`,
])("%s is stopped by the default limit", (source) => {
  expect(failureOf(source, large).message).toContain("cost limit of 1000000");
});

test("a constant pattern too large to compile is refused", () => {
  expect(diagnosticsOf(`data.matches('(${"a".repeat(1000)}){1000}')`)[0].message).toContain("cost budget");
});

test.each([
  ["'a'.matches(data)", "^b+$"],
  ["timestamp(0).getHours(data)", "Africa/Lagos"],
])("%s pays to load once in each evaluation, cached or not", (source, value) => {
  const first = costOf(source, value);
  expect(costOf(source, value)).toBe(first);
  expect(costOf(`${source} == ${source}`, value)).toBeLessThan(1.5 * first);
});

test("optMap pays for its target once", () => {
  const extra = costOf("data.m.?a.optMap(x, x)") - costOf("data.?m.optMap(x, x)");
  expect(extra).toBe(costOf("data.m.?a") - costOf("data.?m"));
});
