import { describe, expect, test } from "vitest";
import {
  astFromJson,
  astToJson,
  DiagnosticError,
  DYN,
  Environment,
  formatType,
  printAst,
  walk,
} from "../../src/cel/index.js";
import { astFromBinary, astToBinary } from "../../src/cel/protobuf/ast.js";
import { Generator } from "./generator/expressions.js";
import { outcomeOf } from "./generator/outcome.js";

const environment = new Environment({ variables: { data: DYN } });

/** The tree without ids and places. */
const structure = (ast) =>
  JSON.stringify(ast.root, (key, value) => {
    if (key === "id" || key === "offset") return undefined;
    if (typeof value === "bigint" || Object.is(value, -0)) return `${typeof value} ${value}`;
    return value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  });

function* generated(seed, count) {
  const generator = new Generator(seed, environment);
  for (let i = 0; i < count; i++) yield generator.next();
}

describe("printing", () => {
  test.each([
    "a + b * c - (d - e) % (f / g)",
    "a && b && c && d && e || f",
    "a && (b && c)",
    "(a ? b : c) ? (d ? e : f) : g ? h : i",
    "a < b == (c in d)",
    "!(!a) && -(1) - -1 > -(-b) && (-1.5).f() && -(1.f())",
    "has(a.b.`c-d`.`in`) && a.?b[?0][c].d(e, .f(.g))",
    'a.B{?c: [?d, 1u, 2.0, 1e+21, -0.0], `e f`: {?"\\n\\"": b"\\xff\\x22a", null: true}}',
    "a.all(x, x.exists(k, v, v.map(y, y > 0, y) == [k])) || cel.bind(z, math.greatest(1, 2, 3), z)",
  ])("%s is printed as it was written", (source) => {
    expect(printAst(environment.parse(source))).toBe(source);
  });

  test("and parsing again gives the same AST", () => {
    for (const source of generated(1, 3000)) {
      const ast = environment.parse(source);
      expect(structure(environment.parse(printAst(ast))), source).toBe(structure(ast));
    }
  });

  test.each([
    "a.all(x, x)",
    "a.exists_one(x, x)",
    "a.filter(x, x.b)",
    "a.map(x, x.b, x.c)",
    "a.transformMap(k, v, v)",
    "cel.bind(x, 1, x)",
  ])("%s is recovered from an AST without macro calls", (source) => {
    const { expr } = astToJson(environment.parse(source));
    expect(printAst(astFromJson({ expr }))).toBe(source);
  });
});

test("walking gives parents, children and checked types", () => {
  const [root, ...rest] = walk(environment.check(environment.parse("size(['a']) + data.n")));
  expect(root.children.map(({ expr, type }) => [expr.kind, formatType(type)])).toEqual([
    ["call", "int"],
    ["select", "dyn"],
  ]);
  expect(rest.map(({ expr, parent }) => `${parent.expr.kind} > ${expr.kind}`)).toEqual([
    "call > call",
    "call > list",
    "list > literal",
    "call > select",
    "select > identifier",
  ]);
});

describe("the standard forms", () => {
  test("a parsed AST comes back the same from JSON and from binary", () => {
    for (const source of generated(2, 500)) {
      const ast = environment.parse(source);
      expect(structure(astFromJson(JSON.parse(JSON.stringify(astToJson(ast))))), source).toBe(structure(ast));
      expect(structure(astFromBinary(astToBinary(ast), "parsed")), source).toBe(structure(ast));
    }
  });

  test("a checked AST runs to the same value", () => {
    for (const source of generated(3, 500)) {
      const stored = astFromBinary(astToBinary(environment.check(environment.parse(source))), "checked");
      expect(outcomeOf(environment, stored).value, source).toEqual(outcomeOf(environment, source).value);
    }
  });

  test("the deepest expression survives", () => {
    const source = `${"{1: ".repeat(249)}0${"}".repeat(249)}`;
    expect(printAst(astFromBinary(astToBinary(environment.parse(source)), "parsed"))).toBe(source);
  });

  test("places count code points, and give a stored AST its caret", () => {
    const source = "'😀' + nope";
    const json = astToJson(environment.parse(source));
    expect(Object.values(json.sourceInfo.positions)).toEqual([0, 6, 4]);
    // The emoji takes two columns of a terminal.
    expect(() => environment.compile(astFromJson(json, source))).toThrow(`${source}\n         ^`);
  });

  const nested = (depth) =>
    depth === 0 ? { identExpr: {} } : { id: depth, selectExpr: { operand: nested(depth - 1) } };

  test.each([
    [[], "expected an object"],
    [{}, "expr: it is missing"],
    [{ expr: { id: 1 } }, "expected one of"],
    [{ expr: { call_expr: { args: [{ id: 1, constExpr: { int64Value: "1e99" } }] } } }, "args[0].constExpr.int64Value"],
    [{ expr: { id: 1, listExpr: { elements: [{ id: 1, identExpr: {} }] } } }, "used twice"],
    [{ expr: nested(2000) }, "nested more than"],
  ])("bad AST %# is refused", (json, message) => {
    expect(() => astFromJson(json)).toThrow(message);
  });

  test("bad bytes are refused", () => {
    expect(() => astFromBinary(Uint8Array.of(0x12, 0x7f), "parsed")).toThrow(DiagnosticError);
  });
});
