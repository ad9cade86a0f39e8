import fc from "fast-check";
import { RE2JS } from "re2js";
import { describe, expect, it } from "vitest";
import { DYN, Environment, toJson } from "../../src/cel/index.js";
import { block } from "../../src/cel/library/extensions/bindings.js";
import { specInterpolation } from "../../src/cel/library/interpolation/index.js";

const environment = new Environment({ variables: { data: DYN } });
const specified = environment.extend({ libraries: [block, specInterpolation] });
const DATA = { empty: [], mixed: [1, 2.5], odd: [1, "a"], foreign: [3n, 1n], sets: [new Set([1, 2])] };

const run = (source, data: unknown = DATA, within = environment) => toJson(within.compile(source).evaluate({ data }));

describe("as Kubernetes answers", () => {
  it.each([
    ["'%f %.2f %.0f %.0f'.format([1234567.891, 1.005, 2.5, 3.5])", "1,234,567.891000 1.00 2 4"],
    ["'%.2f %.2f'.format([999.999, -0.001])", "1,000.00 -0.00"],
    ["'%e|%.2e|%e'.format([1234567.891, -0.00123, 9.9999999])", "1.234568×10⁰⁶|-1.230000×10⁻⁰³|1.000000×10⁰¹"],
    ["'%f|%e'.format(['-Infinity', 'NaN'])", "-∞|   NaN"],
    [
      "'%s %s'.format([1e6, [1.0, double('inf'), b'a\\x01', 'é\\u00a0']])",
      '1e+06 [1.000000, "+Inf", b"a\\x01", "é\\u00a0"]',
    ],
    ["'%s'.format([{'b': [1u, null], 'a': {1: duration('90s')}}])", '{"a":{1:duration("90s")}, "b":[1, null]}'],
    ["'%x %b %o %X 1%%'.format([-255, -5, -8, 'é'])", "-ff -101 -10 C3A9 1%"],
    ["data.empty.sum()", 0],
    ["data.mixed.max()", 2.5],
    ["data.odd.isSorted()", true],
    ["data.mixed.flatten()", [1, 2.5]],
    ["[1.0, double('nan'), 0.5].max()", 1],
    ["[dyn(1), dyn(1u), dyn(1.0)].distinct().size()", 1],
    ["'baaac'.findAll('a*')", ["", "aaa", ""]],
    ["'a😀b'.findAll('x*').size()", 4],
    ["'abab'.findAll('^ab')", ["ab"]],
    ["'abab'.findAll('ab', 0)", []],
    ["'abc'.find('x')", ""],
  ])("%s", (source, expected) => expect(run(source)).toEqual(expected));

  it.each([
    ["lists.range(100).sort().size()", 20123],
    ["data.mixed.flatten()", 15],
  ])("charges within ten units for %s", (source, cost) => {
    expect(Math.abs(environment.compile(source).measure({ data: DATA }).cost - cost)).toBeLessThanOrEqual(10);
  });
});

it.each([
  ["data.foreign.sort()", [1, 3]],
  ["data.foreign.sum()", 4],
  ["math.least(data.foreign)", 1],
  ["data.sets.flatten()", [1, 2]],
  ["'%d %s'.format(data.foreign)", "3 1"],
])("adopts the items in %s", (source, expected) => expect(run(source)).toEqual(expected));

it.each([
  ["data.mixed.sum()", /overload/],
  ["data.mixed.sort()", /overload/],
  ["data.empty.min()", /empty list/],
  ["[9223372036854775807, 1, -5].sum()", /overflow/],
  ["[1, 2].slice(1, 3)", /cannot slice/],
  ["[[1]].flatten(-1)", /non-negative/],
  ["lists.range(-1)", /size of a range/],
  ["math.abs(-9223372036854775808)", /overflow/],
  ["math.greatest(1, 'a')", /takes numbers/],
  ["math.greatest(data.odd)", /expected a number/],
  ["base64.decode('a b=')", /base64/],
  ["[1].all(i, i, true)", /duplicate variable/],
  ["{'a': 1, 'b': 1}.transformMapEntry(k, v, {v: k})", /insert failed/],
  ["'%d'.format([dyn(1.5)])", /cannot format a value of type double/],
  ["'%z'.format([1])", /unrecognized/],
  ["'%s%s'.format(dyn([1]))", /out of range/],
  ["'a'.find('(')", /invalid regular expression/],
  ["regex.extract('ab', '(a)(b)')", /more than one/],
  [String.raw`regex.replace('a', 'a', r'\1')`, /group/],
  [String.raw`regex.replace('a', 'a', '\\')`, /backslash/],
])("refuses %s", (source, message) => expect(() => run(source)).toThrow(message));

it("sorts a long list of unknown type, as Kubernetes does", () => {
  expect(
    run(
      "data.sort()[0]",
      Array.from({ length: 10_000 }, (_, i) => 10_000 - i),
    ),
  ).toBe(1);
});

describe("stops at the cost limit", () => {
  const shared = (levels) => Array.from({ length: levels }).reduce((inner) => [inner, inner], []);
  const data = { tree: shared(60), long: Array.from({ length: 5000 }, (_, i) => i), text: "a".repeat(50_000) };

  it.each([
    "lists.range(1000000)",
    "data.tree.flatten(100)",
    "data.long.map(x, data.long).flatten()",
    "data.long.distinct()",
    "data.long.all(x, data.long.sort().size() > 0)",
    "data.tree.indexOf(1)",
    "data.long.map(x, data.text).max()",
    "sets.contains(data.long, data.long)",
    "sets.intersects([data.tree], [data.tree])",
    "json.encode(data.tree)",
    "'%.2000000000f'.format([1.0])",
    "'%.2000000000e'.format([1.0])",
    "'%s'.format([data.tree])",
    "'%s'.format([data.long.map(x, data.text)])",
    "data.text.findAll('a*b|a')",
    "regex.extractAll(data.text, 'a*b|a')",
    "regex.replace(data.text, '', data.text)",
  ])("%s", (source) => expect(() => run(source, data)).toThrow(/cost limit/));
});

describe("the libraries that are not defaults", () => {
  const examples = [block, specInterpolation]
    .flatMap(({ macros = [], functions = [] }) => [...macros, ...functions])
    .flatMap((declaration) => declaration.examples ?? []);
  it.each(examples)("%s", (source) => expect(run(source, DATA, specified)).toBe(true));

  it("prints enough digits to read any double back", () => {
    const readsBack = (x) => {
      const texts = run("['%.16e', '%.1074f', '%s'].map(f, f.format([double(data)]))", x, specified) as string[];
      expect(texts.map(Number)).toEqual([x, x, x]);
    };
    fc.assert(
      fc.property(
        fc.double({ noNaN: true }).filter((x) => x !== 0),
        readsBack,
      ),
      { seed: 4, numRuns: 300 },
    );
  });
});

it("finds what the engine's own search does, though it reads the text through a meter", () => {
  const atoms = fc.constantFrom(
    "a",
    "b+",
    "a*",
    ".",
    "😀",
    "^",
    "$",
    "(?m:^)",
    "(?m:$)",
    "\\b",
    "\\B",
    "(a|ab)",
    "\\s?",
  );
  const patterns = fc.array(atoms, { minLength: 1, maxLength: 4 }).map((parts) => parts.join(""));
  const texts = fc.string({ unit: fc.constantFrom("a", "b", " ", "\n", "😀"), maxLength: 8 });
  const agrees = (text, pattern) => {
    const matcher = RE2JS.compile(pattern).matcher(text);
    const expected = matcher.find()
      ? `${text.slice(0, matcher.start())}<${matcher.group()}>${text.slice(matcher.end())}`
      : text;
    expect(run(String.raw`regex.replace(data.text, data.pattern, r'<\0>', 1)`, { text, pattern })).toBe(expected);
  };
  fc.assert(fc.property(texts, patterns, agrees), { seed: 4, numRuns: 500 });
});
