/** Long enough for a new connection's handshake, request and answer, which each need a turn of the event loop. */
const REST_MS = 10;

interface Paused {
  readonly deadline: number;
  readonly busyMs: number;
  readonly resume: () => void;
}

/**
 * Where long reviews wait. One goes on after each rest, so that many of them delay the others no more than one does.
 * The least demanding goes first.
 */
export class Pauses {
  private paused: Paused[] = [];
  private resting = false;

  wait(deadline: number, busyMs: number): Promise<void> {
    return new Promise((resume) => {
      this.paused.push({ deadline, busyMs, resume });
      this.paused.sort((a, b) => a.busyMs - b.busyMs);
      this.rest();
    });
  }

  private rest(): void {
    if (this.resting || this.paused.length === 0) return;
    this.resting = true;
    setTimeout(() => this.release(), REST_MS);
  }

  /** One that is out of time has only its answer left to give. */
  private release(): void {
    const now = performance.now();
    const due = new Set(this.paused.filter(({ deadline }, place) => place === 0 || now > deadline));
    this.paused = this.paused.filter((each) => !due.has(each));
    for (const { resume } of due) resume();
    // The next rest starts when their work is over.
    setImmediate(() => {
      this.resting = false;
      this.rest();
    });
  }
}
