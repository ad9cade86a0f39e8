import { UNMETERED, type Meter } from "../../values/value.js";
import { STEPS_PER_EFFORT, type Pattern } from "../regex/pattern.js";

/** The start and end of a match, and then of each group; -1 for a group that took no part. */
export type Match = readonly number[];

/** The engine's codes for what holds between two characters. */
const AT = { lineStart: 1, lineEnd: 2, textStart: 4, textEnd: 8, wordEdge: 16, noWordEdge: 32 };
const END_OF_TEXT = -1 << 3;
const UNANCHORED = 0;

const STEPS_PER_UNIT = 32;

/** In steps. */
const PER_CHARACTER = 4;
const PER_SEARCH = 32;

const SEARCH_EFFORT = 6;

const NEWLINE = 10;
const WORD_CHARACTERS = Array.from({ length: 128 }, (_, code) => /\w/.test(String.fromCharCode(code)));

function isWord(code: number): boolean {
  return code >= 0 && code < WORD_CHARACTERS.length && WORD_CHARACTERS[code]!;
}

function widthAt(text: string, at: number): number {
  return text.codePointAt(at)! > 0xffff ? 2 : 1;
}

/** What tells a search's real work: its two queues of threads, and the positions that each thread carries. */
interface Machine {
  readonly q0: { readonly size: number };
  readonly q1: { readonly size: number };
  readonly ncap: number;
}

/** The machine that the pattern's next search will use. The first search makes it. */
function machineOf({ engine }: Pattern): Machine {
  const searcher = engine.re2();
  const pool = searcher.machinePool as Machine[];
  if (pool.length === 0) searcher.doExecuteNFA(new MeteredText("", 0, 0, UNMETERED), 0, UNANCHORED, 0);
  return pool.at(-1)!;
}

/**
 * The text as the engine reads it, charging for each character. A search may read far past its match, and the next
 * one reads that again, so no price that is worked out from the sizes is both fair and safe.
 */
class MeteredText {
  /** The engine's search, once it is known. */
  machine: Machine | undefined = undefined;

  constructor(
    private readonly text: string,
    private readonly stepsPerCharacter: number,
    /** The steps that are paid for. */
    private credit: number,
    private readonly meter: Meter,
  ) {}

  spend(steps: number): void {
    if ((this.credit -= steps) >= 0) return;
    const units = Math.ceil(-this.credit / STEPS_PER_UNIT);
    this.credit += units * STEPS_PER_UNIT;
    this.meter.charge(units);
  }

  step(at: number): number {
    if (at >= this.text.length) return END_OF_TEXT;
    this.spend(this.stepsPerCharacter);
    return (this.text.codePointAt(at)! << 3) | widthAt(this.text, at);
  }

  /** It is asked once at each character, when the threads for that character are queued. */
  context(at: number): number {
    const threads = this.machine ? this.machine.q0.size + this.machine.q1.size : 0;
    const perThread = 1 + ((this.machine?.ncap ?? 0) >> 3);
    this.meter.effort(1 + Math.floor((threads * perThread) / STEPS_PER_EFFORT));
    const before = at > 0 ? this.text.charCodeAt(at - 1) : -1;
    const after = at < this.text.length ? this.text.charCodeAt(at) : -1;
    const start = before < 0 ? AT.textStart | AT.lineStart : before === NEWLINE ? AT.lineStart : 0;
    const end = after < 0 ? AT.textEnd | AT.lineEnd : after === NEWLINE ? AT.lineEnd : 0;
    return start | end | (isWord(before) === isWord(after) ? AT.noWordEdge : AT.wordEdge);
  }

  endPos(): number {
    return this.text.length;
  }

  canCheckPrefix(): boolean {
    return false;
  }
}

export interface Search {
  /** The most matches to find; all of them if negative. */
  readonly limit: number;
  /** How many groups to report. */
  readonly groups: number;
  /** The units that the call was charged for searching. */
  readonly paid: number;
}

/** Ten units' worth, so that a short text costs just what it does in Kubernetes. */
const FREE_STEPS = 10 * STEPS_PER_UNIT;

/** The matches that do not overlap. As in Go, an empty match right after another does not count. */
export function* matchesOf(
  pattern: Pattern,
  text: string,
  { limit, groups, paid }: Search,
  meter: Meter,
): Generator<Match> {
  const { engine } = pattern;
  const perCharacter = PER_CHARACTER + engine.programSize();
  const input = new MeteredText(text, perCharacter, FREE_STEPS + paid * STEPS_PER_UNIT, meter);
  input.machine = machineOf(pattern);
  let previousEnd = -1;
  for (let from = 0, found = 0; from <= text.length && found !== limit;) {
    input.spend(PER_SEARCH + perCharacter);
    meter.effort(SEARCH_EFFORT);
    const match = engine.re2().doExecuteNFA(input, from, UNANCHORED, 2 * (groups + 1)) as Match | null;
    if (match === null) return;
    const end = match[1]!;
    if (end !== previousEnd) {
      found++;
      yield match;
    }
    from = end === match[0] ? end + widthAt(text, end) : end;
    previousEnd = end;
  }
}

export function groupOf(text: string, match: Match, group: number): string {
  const start = match[2 * group]!;
  return start < 0 ? "" : text.slice(start, match[2 * group + 1]);
}
