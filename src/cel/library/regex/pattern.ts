import type { RE2JS } from "re2js";
import { fail, quoted } from "../../values/failure.js";
import { UNMETERED, type Meter } from "../../values/value.js";
import { PaidCache } from "../cache.js";
import { traversal } from "../declare.js";
import { compilePrice } from "./compile-cost.js";
import { re2 } from "./engine.js";

const PATTERNS_KEPT = 64;

/** It keeps the cache small. */
const MAX_KEPT_COST = 20_000;

/** The engine's own bound on the states that it remembers is 8 MiB a pattern. */
const MAX_STATE_BYTES = 256 * 1024;

/** At worst a search runs every instruction at every character. */
const STEPS_PER_UNIT = 64;

/** What a search without remembered states really gets through for a unit. */
export const STEPS_PER_EFFORT = 4;

/** The parts of the engine's automaton that are metered. */
interface Automaton {
  readonly numClasses: number;
  /** Called for each state that is built. */
  closure(instructions: unknown, flags: number): { pcs: readonly number[] };
  /** `null` if the states do not fit, and the slow search has to take over. */
  match(input: { endPos(): number }, from: number, anchor: number): boolean | null;
}

/**
 * An alternative that never matches. It keeps the engine from its "one-pass" analysis of anchored patterns, which
 * takes cubic time over `^a?b?c?…$`.
 */
const NEVER_OR = String.raw`\b\B|`;

/** What Kubernetes charges for a search, by the sizes of the text and the pattern. */
export function matchCost(text: number, pattern: number): number {
  return traversal(text + 1) * Math.ceil(pattern / 4);
}

export class Pattern {
  readonly engine: RE2JS;
  private readonly instructions: number;
  /** Who pays for the search that is under way. */
  private meter = UNMETERED;

  constructor(private readonly source: string) {
    this.engine = compile(source);
    this.instructions = this.engine.programSize();
    this.meterStates(this.engine.re2().dfa as Automaton);
  }

  /** Most patterns have few states, which are built once. One with many builds a state at nearly every character. */
  private meterStates(automaton: Automaton): void {
    const closure = automaton.closure.bind(automaton);
    const match = automaton.match.bind(automaton);
    const perState = 20 + (this.instructions >> 3) + (automaton.numClasses >> 4);
    automaton.closure = (instructions, flags): { pcs: readonly number[] } => {
      const state = closure(instructions, flags);
      this.meter.effort(perState + 2 * state.pcs.length);
      return state;
    };
    automaton.match = (input, from, anchor): boolean | null => {
      const found = match(input, from, anchor);
      if (found === null) this.meter.effort(Math.ceil((input.endPos() * this.instructions) / STEPS_PER_EFFORT));
      return found;
    };
  }

  /** Charges what a search may take beyond `matchCost`: a short pattern can be a large program. */
  chargeSearch(text: string, meter: Meter): void {
    const worst = Math.floor(((text.length + 1) * this.instructions) / STEPS_PER_UNIT);
    meter.charge(Math.max(0, worst - matchCost(text.length, this.source.length)));
  }

  test(text: string, meter: Meter): boolean {
    this.chargeSearch(text, meter);
    this.meter = meter;
    try {
      return this.engine.test(text);
    } finally {
      this.meter = UNMETERED;
    }
  }
}

function compile(source: string): RE2JS {
  try {
    const engine = re2().RE2JS.compile(/\^|\\A/.test(source) ? NEVER_OR + source : source);
    const { dfa } = engine.re2();
    dfa.stateBudget = dfa.memBudget = MAX_STATE_BYTES;
    return engine;
  } catch (error) {
    if (!(error instanceof re2().RE2JSException)) throw error;
    const problem = error instanceof re2().RE2JSSyntaxException ? error.getDescription() : "it cannot be compiled";
    return fail(`invalid regular expression: ${problem} in ${quoted(source)}`);
  }
}

const patterns = new PaidCache(PATTERNS_KEPT, compilePrice, (source) => new Pattern(source), MAX_KEPT_COST);

/** The work is charged first. It fails for a pattern that is not RE2. */
export function compilePattern(source: string, meter: Meter): Pattern {
  return patterns.get(source, meter);
}
