import { setImmediate as nextTurn } from "node:timers/promises";
import { backoffMs } from "../retry.js";

export type Outcome = "rested" | "wrote" | "failed";

const WORKERS = 16;
const MAX_BACKOFF_MS = 30_000;

/** An item that keeps writing is in a fight with someone. After a few rounds it slows down, until a quiet spell. */
const FREE_WRITES = 5;
const QUIET_MS = 10_000;

interface History {
  failures: number;
  writes: number;
  notBefore: number;
  lastWrite: number;
}

/** Work by key, in memory. A key waits at most once, never runs twice at once, and backs off when it fails. */
export class Queue<T> {
  private readonly ready = new Map<string, T>();
  private readonly running = new Map<string, T | undefined>();
  private readonly delayed = new Map<string, { item: T; timer: NodeJS.Timeout }>();
  private readonly histories = new Map<string, History>();
  private workers = 0;

  constructor(
    private readonly work: (item: T) => Promise<Outcome>,
    private readonly signal: AbortSignal,
  ) {
    const sweep = setInterval(() => this.forgetQuiet(), QUIET_MS).unref();
    signal.addEventListener("abort", () => {
      clearInterval(sweep);
      for (const { timer } of this.delayed.values()) clearTimeout(timer);
    });
  }

  get depth(): number {
    return this.ready.size + this.running.size + this.delayed.size;
  }

  /** Something has changed, so a failed item does not wait out its backoff. */
  add(key: string, item: T): void {
    if (this.signal.aborted) return;
    if (this.running.has(key)) return void this.running.set(key, item);
    if (!this.ready.has(key)) this.schedule(key, item, (this.histories.get(key)?.notBefore ?? 0) - Date.now());
  }

  private schedule(key: string, item: T, delayMs: number): void {
    clearTimeout(this.delayed.get(key)?.timer);
    this.delayed.delete(key);
    if (this.signal.aborted) return;
    if (delayMs > 0)
      return void this.delayed.set(key, { item, timer: setTimeout(() => this.schedule(key, item, 0), delayMs) });
    this.ready.set(key, item);
    if (this.workers < WORKERS) void this.drain();
  }

  private async drain(): Promise<void> {
    this.workers++;
    // Reviews get their turn between any two items.
    for (await nextTurn(); this.ready.size > 0 && !this.signal.aborted; await nextTurn()) {
      const [key, item] = this.ready.entries().next().value!;
      this.ready.delete(key);
      this.running.set(key, undefined);
      const outcome = await this.work(item).catch((): Outcome => "failed");
      const again = this.running.get(key);
      this.running.delete(key);
      const retryMs = this.note(key, outcome);
      if (again !== undefined) this.add(key, again);
      else if (outcome === "failed") this.schedule(key, item, retryMs);
    }
    this.workers--;
  }

  private note(key: string, outcome: Outcome): number {
    if (outcome === "rested" && !this.histories.has(key)) return 0;
    const history = this.histories.get(key) ?? { failures: 0, writes: 0, notBefore: 0, lastWrite: 0 };
    this.histories.set(key, history);
    history.failures = outcome === "failed" ? history.failures + 1 : 0;
    if (outcome !== "rested") {
      history.lastWrite = Date.now();
      history.notBefore =
        ++history.writes > FREE_WRITES ? Date.now() + backoffMs(history.writes - FREE_WRITES, QUIET_MS / 2) : 0;
    }
    return backoffMs(history.failures, MAX_BACKOFF_MS);
  }

  private forgetQuiet(): void {
    for (const [key, { failures, lastWrite }] of this.histories) {
      if (failures === 0 && Date.now() - lastWrite > QUIET_MS) this.histories.delete(key);
    }
  }
}
