import { randomSource } from "../../test/cel/generator/expressions.js";

/** Seeded choices. */
export class Dice {
  private readonly random: () => number;

  constructor(seed: number) {
    this.random = randomSource(seed);
  }

  below(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  chance(probability: number): boolean {
    return this.random() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  /** One of the words of a text. `_` is the empty word. */
  word(words: string): string {
    return this.pick(words.split(" ")).replace(/^_$/, "");
  }

  maybe(text: string, probability = 0.5): string {
    return this.chance(probability) ? text : "";
  }

  some(least: number, most: number, item: () => string, separator = ""): string {
    return Array.from({ length: least + this.below(most - least + 1) }, item).join(separator);
  }

  /** Mostly few digits, and often those at which a number type ends. */
  digits(): string {
    if (this.chance(0.15)) return String(2n ** BigInt(this.word("8 10 16 31 32 53 63 64")) + BigInt(this.below(4) - 2));
    const alphabet = [...this.word("0123456789 0123456789 0123456789 0001 9")];
    return this.some(1, this.chance(0.7) ? 3 : 24, () => this.pick(alphabet));
  }
}

export interface Language {
  readonly corpus: readonly string[];
  /** What a mutation may put in. */
  readonly pieces: readonly string[];
  readonly generate: (dice: Dice) => string;
}

const ODD = [..."\0\t\n\r\f\x7f\x85\xa0é\u017f\u212a\u0663\u2028\ufeff\ufffd😀", "\ud800", "\udc00"];
const LONGEST = 90_000;

function mutate(text: string, { corpus, pieces }: Language, dice: Dice): string {
  const part = (from: string): string => from.slice(dice.below(from.length)).slice(0, 1 + dice.below(8));
  const inserted = dice.pick([
    () => "",
    () => dice.pick(pieces),
    () => dice.pick(pieces),
    () => (dice.chance(0.3) ? dice.pick(ODD) : String.fromCharCode(32 + dice.below(95))),
    () => part(dice.chance(0.5) ? text : dice.pick(corpus)),
  ])();
  const at = dice.below(text.length + 1);
  return text.slice(0, at) + inserted + text.slice(at + (inserted === "" ? 1 + dice.below(4) : dice.below(2)));
}

/** Repeats two parts equally often, which makes a text long or deep. */
function stretch(text: string, dice: Dice): string {
  const [a, b, c, d] = [0, 0, 0, 0].map(() => dice.below(text.length + 1)).sort((x, y) => x - y);
  const [first, second] = [text.slice(a, b), dice.maybe(text.slice(c, d))];
  const times = Math.min(2 ** (2 + dice.below(15)), LONGEST / (first.length + second.length + 1));
  return text.slice(0, b) + first.repeat(times) + text.slice(b, c) + second.repeat(times) + text.slice(c);
}

export function nextInput(language: Language, dice: Dice): string {
  const generated = dice.chance(0.75);
  let text = generated ? language.generate(dice) : dice.pick(language.corpus);
  const slips = generated && dice.chance(0.55) ? 0 : 1 + dice.below(3);
  for (let slip = 0; slip < slips; slip++) text = mutate(text, language, dice);
  return dice.chance(0.005) ? stretch(text, dice) : text;
}
