import { isDeepStrictEqual } from "node:util";
import { DiagnosticError, DYN, Environment, EvaluationError, printAst, toJson } from "../../src/cel/index.js";
import type { Ast, Expr, Program } from "../../src/cel/index.js";
import { childrenOf, forEachNode } from "../../src/cel/internal.js";
import { MAX_EXPRESSION_LENGTH } from "../../src/cel/syntax/parser.js";
import { ask } from "../../test/cel/generator/compare.js";
import { Generator } from "../../test/cel/generator/expressions.js";
import { DATA } from "../../test/cel/generator/values.js";
import { anyExpression, CEL_PIECES } from "./cel-grammar.js";
import type { Dice } from "./inputs.js";
import { attempt, ensure, ensureInside, type Finding, type Target } from "./target.js";

const environment = new Environment({ variables: { data: DYN } });
const generators = new WeakMap<Dice, Generator>();

function wellTyped(dice: Dice): string {
  if (!generators.has(dice)) generators.set(dice, new Generator(dice.below(2 ** 31), environment, () => true));
  return generators.get(dice)!.next();
}

/** The nodes in order, without ids and places. */
function shapeOf({ root }: Ast): unknown[] {
  const shape: unknown[] = [];
  forEachNode(root, (node: Expr) => {
    const scalars = Object.entries(node).filter(([, value]) => typeof value === "string" || typeof value === "boolean");
    shape.push(childrenOf(node).length, ...scalars.flat());
    if (node.kind === "literal") shape.push(node.value);
    if (node.kind === "list") shape.push(node.items.map((item) => item.optional));
    if (node.kind === "map") shape.push(node.entries.map((entry) => entry.optional));
    if (node.kind === "struct") shape.push(node.fields.map((field) => [field.name, field.optional]));
  });
  return shape;
}

function checkPrinting(ast: Ast): void {
  const printed = printAst(ast);
  if (printed.length > MAX_EXPRESSION_LENGTH) return;
  const again = attempt(printed, () => environment.parse(printed));
  ensure(!(again instanceof DiagnosticError), "the printed expression does not parse");
  ensure(isDeepStrictEqual(shapeOf(ast), shapeOf(again)), "the printed expression gives another tree");
}

function run(program: Program): void {
  try {
    toJson(program.evaluate({ data: DATA }, { costLimit: 20_000 }));
  } catch (error) {
    if (!(error instanceof EvaluationError)) throw error;
    if (error.cause !== undefined) throw error.cause;
    if (error.offset !== undefined) ensureInside(program.source, error);
  }
}

function check(text: string): boolean {
  const ast = attempt(text, () => environment.parse(text));
  if (ast instanceof DiagnosticError) return false;
  forEachNode(ast.root, (node) => ensureInside(text, node));
  checkPrinting(ast);
  for (const checked of [true, false]) {
    const program = attempt(text, () => environment.compile(ast, { check: checked }));
    if (program instanceof DiagnosticError) continue;
    run(program);
    if (checked) environment.estimateCost(ast);
  }
  return true;
}

/** Here the checker refuses `sortBy` of a literal, and `__result__` is a name like any other. */
const EXPLAINED = /^(sortBy can only be applied to a list|iteration variable overwrites accumulator)/;

/** Kubernetes lacks the first macros, and cel-go's parser panics on some targets of the last two. */
const NOT_ASKED = /math|cel|optMap|optFlatMap/;

/** The misused macro stops cel-go after parsing, and any further error is the text's. */
function compare(texts: readonly string[], celref: string): Finding[] {
  const asked = texts.filter((text) => text.length < 100 && !NOT_ASKED.test(text));
  const answers = ask(
    celref,
    asked.map((text) => ({ expr: `has(1) || ${text}` })),
  );
  return asked.flatMap((input, index) => {
    const theirs: string = answers[index].error;
    const ours = attempt(input, () => environment.parse(input));
    const refused = ours instanceof DiagnosticError;
    if (refused !== /^ERROR: .*has\(\) macro(\n \|.*)*$/.test(theirs.replace(/[\r\u2028]/g, ""))) return [];
    const reason = refused ? ours.diagnostics[0]!.message : theirs.split(/^ERROR: \S+ /m).at(-1)!;
    if (EXPLAINED.test(reason)) return [];
    const kind = `only we ${refused ? "refuse" : "accept"}: ${reason.split("\n")[0]!.replace(/['"].*['"]/, "…")}`;
    return [{ kind, input, detail: reason }];
  });
}

export const cel: Target = {
  corpus: [
    "data.ints.filter(x, x > 1).map(x, x * 2)",
    "has(data.labels.app) ? data.labels['app'] : data.?labels[?'b'].orValue('none')",
    "cel.bind(x, [1, 2u, -3.5e1], {'a': x, ?'b': optional.none()})",
    "'%s is %d'.format([data.s, 0x1F]) + r'\\d' + string(b'\\xc3\\xa9')",
    "[[1]].map(x, [x, x])[0].all(i, y, !(i in y) || -(-i) == 0)",
    "math.greatest(1, math.least(2, 3)) // the end",
    "optional.of({1: [2]}).optMap(x, {x: x}).hasValue()",
  ],
  pieces: CEL_PIECES,
  generate: (dice) => (dice.chance(0.3) ? wellTyped(dice) : anyExpression(dice)),
  check,
  compare,
};
