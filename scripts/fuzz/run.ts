import { nextInput, type Dice } from "./inputs.js";
import type { Finding, Target } from "./target.js";

export interface Batch {
  readonly accepted: number;
  readonly findings: readonly Finding[];
}

export interface Options {
  readonly celref?: string;
  /** Whether an input that takes too long for its length is a finding. */
  readonly timed?: boolean;
  readonly starting?: (input: string) => void;
}

/** Processor time, so that a busy machine makes nothing look slow. */
function milliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Far above what linear work takes, and far below quadratic work on a long input. */
function allowance(input: string): number {
  return 100 + input.length / 50;
}

function examine(target: Target, input: string, timed: boolean): boolean | Finding {
  try {
    // The first run may pay for compilation or for collecting garbage.
    for (let tries = 1; ; tries++) {
      const start = milliseconds();
      const accepted = target.check(input);
      const spent = milliseconds() - start;
      if (!timed || spent <= allowance(input)) return accepted;
      if (tries === 2) return { kind: "too slow", input, detail: `${Math.round(spent)} ms` };
    }
  } catch (error) {
    const { message, stack } = error as Error;
    return { kind: message.split("\n")[0]!.replace(/\d+/g, "N").slice(0, 80), input, detail: stack };
  }
}

export function runBatch(target: Target, dice: Dice, count: number, options: Options = {}): Batch {
  const findings: Finding[] = [];
  const sound: string[] = [];
  let accepted = 0;
  for (let index = 0; index < count; index++) {
    const input = nextInput(target, dice);
    options.starting?.(input);
    const result = examine(target, input, options.timed ?? false);
    if (typeof result === "object") findings.push(result);
    else sound.push(input);
    if (result === true) accepted++;
  }
  if (options.celref !== undefined) findings.push(...(target.compare?.(sound, options.celref) ?? []));
  return { accepted, findings };
}
