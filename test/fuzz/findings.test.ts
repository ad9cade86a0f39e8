import { describe, expect, it } from "vitest";
import { Environment, INT, printAst } from "../../src/cel/index.js";
import { parseJson } from "../../src/json/index.js";

const environment = new Environment();
const evaluate = (source) => environment.compile(source).evaluate();
const reprint = (source) => printAst(environment.parse(source));

describe("CEL syntax", () => {
  it.each(["'a\ud83d'", "r'a\ude00'", "'''a\ud83d'''"])("reads half a surrogate pair in %j as U+FFFD", (source) => {
    expect(evaluate(source)).toBe("a\ufffd");
    expect(evaluate(reprint(source))).toBe("a\ufffd");
  });

  it.each(["if{}", ".if{}", "namespace.v1.Item{a: 1}"])("takes a reserved word in the type of %s", (source) => {
    expect(reprint(source)).toBe(source);
  });

  it.each(["if", "if.a", "if.a()", "if.`a`{}", "if.{}", "if(){}"])("refuses the reserved word in %s", (source) => {
    expect(() => environment.parse(source)).toThrow("'if' is a reserved word");
  });

  it("lets a macro declare a name with a leading dot, which nothing can read", () => {
    const withData = environment.extend({ variables: { data: INT } });
    expect(withData.compile("[1].map(.data, [data, .data])").evaluate({ data: 5 })).toEqual([[5, 5]]);
    expect(reprint("[1].all(.i, true)")).toBe("[1].all(.i, true)");
    expect(() => environment.compile("[1].all(.i, .i > 0)")).toThrow(/'\.?i'/);
  });

  it("keeps a variable called __result__ apart from the accumulator", () => {
    expect(evaluate("[1, 2].map(__result__, __result__ * 2)")).toEqual([2, 4]);
  });

  it.each(["(a){}", "(a.b){x: 1}", "(a).b{}", "a.`b`{}"])("does not take %s for a message", (source) => {
    expect(() => environment.parse(source)).toThrow("expected an operator or the end but found '{'");
  });

  it.each(["1.5.sortBy(x, x)", "'a'.sortBy(x, x)", "{'a': 1}.sortBy(x, x)"])("does not compile %s", (source) => {
    expect(() => environment.compile(source)).toThrow(/expected a list|no such overload/);
  });
});

describe("a duration with a long fraction", () => {
  // The answers are Kubernetes'.
  it.each([
    [".001001100000000000000m", "0.060066s"],
    ["0.1999999999999999999s", "0.2s"],
    ["0.99999999999999999999h", "3600s"],
    ["0.0000000000010000000000000000001h", "0.000000003s"],
    ["0.000000000000000000000000000000000000000000000000001h", "0s"],
  ])("rounds %s as Kubernetes does", (text, expected) => {
    expect(evaluate(`string(duration('${text}'))`)).toBe(expected);
  });
});

describe("a URL's query", () => {
  it("keeps every value of names that are not UTF-8", () => {
    expect(evaluate("url('/?%ff=1&%fe=2').getQuery() == {'\\ufffd': ['1', '2']}")).toBe(true);
  });
});

describe("a JSON number that is too large", () => {
  it("is refused where it would be kept, and never comes out where a repeated key replaces it", () => {
    expect(() => parseJson('{"a": 1, "a": 1e309}')).toThrow("the number is too large");
    expect(parseJson('{"a": 1e309, "a": 1}')).toEqual({ a: 1 });
  });
});
