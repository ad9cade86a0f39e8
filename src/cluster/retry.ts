import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";

/** How long to wait after so many failures in a row: it doubles up to a ceiling, and replicas drift apart. */
export function backoffMs(failures: number, ceilingMs: number = 10_000): number {
  return Math.min(ceilingMs, 100 * 2 ** failures) * (0.5 + Math.random() / 2);
}

/** Waits, or returns early when the signal aborts. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => undefined);
}

/** Runs one piece of work whenever it is asked for: never twice at once, and again after a failure. */
export class Reconciler {
  private wanted = false;
  private running = false;

  constructor(
    private readonly what: string,
    private readonly work: () => Promise<void>,
    private readonly options: { readonly log: Logger; readonly signal: AbortSignal; readonly restMs?: number },
  ) {}

  request(): void {
    this.wanted = true;
    if (!this.running) void this.loop();
  }

  private async loop(): Promise<void> {
    const { log, signal, restMs = 0 } = this.options;
    this.running = true;
    // What else has arrived in this turn of the event loop is taken in one go.
    await pause(0, signal);
    for (let failures = 0; this.wanted && !signal.aborted;) {
      this.wanted = false;
      try {
        await this.work();
        failures = 0;
      } catch (error) {
        this.wanted = true;
        if (!signal.aborted)
          log[++failures > 2 ? "error" : "debug"]({ error: (error as Error).message }, `cannot ${this.what}`);
      }
      await pause(failures > 0 ? backoffMs(failures) : restMs, signal);
    }
    this.running = false;
  }
}
