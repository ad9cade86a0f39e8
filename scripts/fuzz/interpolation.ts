import { Environment } from "../../src/cel/index.js";
import { DiagnosticError } from "../../src/json/index.js";
import { splitInterpolation, type Segment } from "../../src/template/interpolation.js";
import { anyExpression, CEL_PIECES, stringLiteral } from "./cel-grammar.js";
import type { Dice } from "./inputs.js";
import { attempt, ensure, type Target } from "./target.js";

const environment = new Environment();

function escaped(text: string): string {
  return text.split("${").join("$${");
}

function written(segments: readonly Segment[]): string {
  return segments.map((each) => (typeof each === "string" ? escaped(each) : `\${${each.source}}`)).join("");
}

function parses(source: string): boolean {
  return !(attempt(source, () => environment.parse(source)) instanceof DiagnosticError);
}

/** By trial: the first expression is what parses up to some `}`. A comment would swallow the brace. */
function firstExpression(text: string): string | undefined {
  const open = text.indexOf("${");
  if (open < 0 || text[open - 1] === "$" || text.length > 200) return undefined;
  for (let close = text.indexOf("}", open); close >= 0; close = text.indexOf("}", close + 1)) {
    const source = text.slice(open + 2, close);
    if (parses(source) && !parses(`${source}}`)) return source;
  }
  return undefined;
}

function check(text: string): boolean {
  ensure(splitInterpolation(escaped(text)).join("") === text, "escaped text does not come back as it was");
  const expected = firstExpression(text);
  const segments = attempt(text, () => splitInterpolation(text));
  if (segments instanceof DiagnosticError) {
    const soundUpTo = expected === undefined ? 0 : text.indexOf("${") + expected.length + 3;
    ensure(segments.diagnostics[0]!.offset! >= soundUpTo, "a sound expression is refused");
    return false;
  }
  ensure(written(segments) === text, "the segments do not add up to the text");
  const expressions = segments.filter((each) => typeof each !== "string");
  for (const { source, start } of expressions) ensure(text.startsWith(source, start), "an expression is misplaced");
  ensure(expected === undefined || expressions[0]?.source === expected, "an expression ends at the wrong brace");
  return true;
}

function piece(dice: Dice): string {
  if (dice.chance(0.5)) return dice.word("a - $ $$ $${ $${a} { } ' \" \\ // é 😀 $(X)");
  return `\${${dice.chance(0.3) ? stringLiteral(dice) : anyExpression(dice, dice.below(3))}}`;
}

export const interpolation: Target = {
  corpus: ["${a}", "x-${a.b}-${'}'}", "$${HOME} $$${a}", "${{'a': {1: 2}}['a']}", "${a // }\n}", '${"""}"""}${r"\\"}'],
  pieces: [...CEL_PIECES, "${", "$${", "${", "}"],
  generate: (dice) => dice.some(1, 4, () => piece(dice)),
  check,
};
