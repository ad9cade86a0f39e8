import type { Dice } from "./inputs.js";

export const CEL_PIECES = [
  ..."()[]{}.,:?!-+*/%<>'\"`\\$ \n0uxerb",
  ..."&& || == .? [? ''' \"\"\" // \\u \\x \\0 0x in null has( dyn( 1e999 __proto__".split(" "),
];

const NAMES = "data data data x y .data int type optional math cel a.b __proto__ constructor __result__ if";
const FIELDS = "n s ints labels nested app x in as `a/b` `in` __proto__ length toString";
const FUNCTIONS =
  "has size dyn type int uint double string bytes matches optional.of math.greatest math.least cel.bind";
const METHODS = "size contains orValue or value format join split slice flatten sort distinct indexOf replace";
const MACROS = "all exists exists_one map filter optMap optFlatMap sortBy transformList transformMap transformMapEntry";
const IN_STRINGS = String.raw`a é 😀 { } $ $\{ // %s %d \n \\ \' \" \x41 \xff \377 \u00e9 \U0001F600 \? \a`;

export function stringLiteral(dice: Dice): string {
  const quote = dice.word(`' ' " " ''' """`);
  const character = (): string =>
    quote.length > 1 && dice.chance(0.2) ? dice.pick([..."\n\r"]) : dice.word(IN_STRINGS);
  return dice.word("_ _ _ _ r R b B br") + quote + dice.some(0, 4, character) + quote;
}

function leaf(dice: Dice): string {
  return dice.pick([
    () => dice.word(NAMES),
    () => `data.${dice.word(FIELDS)}`,
    () => dice.word("true false null 0 1 2 -1 -0 -0.0 0.0 1u 0xfF 0x7fffffffffffffff -0x8000000000000000"),
    () => dice.maybe("-", 0.2) + dice.digits() + dice.word("_ _ _ u U .0 .5 e3 E-7 e+300"),
    () => stringLiteral(dice),
  ])();
}

/** Follows the grammar and ignores types. */
export function anyExpression(dice: Dice, depth = 1 + dice.below(4)): string {
  if (depth === 0) return leaf(dice);
  const any = (): string => anyExpression(dice, dice.below(depth));
  const operand = (): string => (dice.chance(0.5) ? `(${any()})` : any());
  const optional = (): string => dice.maybe("?", 0.2);
  const items = (item: () => string): string => dice.some(0, 3, item, ", ") + dice.maybe(",", 0.1);
  return dice.pick([
    () => dice.some(2, 5, operand, ` ${dice.word("&& ||")} `),
    () => `${operand()} ${dice.word("+ - * / % == != < <= > >= in && ||")} ${operand()}`,
    () => `${operand()} ? ${operand()} : ${any()}`,
    () => dice.word("! - !! -- --- !-") + operand(),
    () => `${operand()}.${optional()}${dice.word(FIELDS)}`,
    () => `${operand()}[${optional()}${any()}]`,
    () => `${dice.word(FUNCTIONS)}(${dice.some(1, dice.chance(0.7) ? 1 : 3, any, ", ")})`,
    () => `${operand()}.${dice.word(METHODS)}(${dice.some(0, 2, any, ", ")})`,
    () =>
      `${operand()}.${dice.word(MACROS)}(${dice.word("x x x x x x,y x,y x,x .x __result__")}, ${dice.some(1, dice.chance(0.8) ? 1 : 2, any, ", ")})`,
    () => `[${items(() => optional() + any())}]`,
    () => `{${items(() => `${optional()}${any()}: ${any()}`)}}`,
    () => `${dice.word(NAMES)}{${items(() => `${optional()}${dice.word(FIELDS)}: ${any()}`)}}`,
    () => `${any()} // } '\n`,
  ])();
}
