import { HttpError } from "./http.js";

/** Long enough for a new connection's handshake, request and answer, which each need a turn of the event loop. */
const REST_MS = 10;

/** A paused review keeps its room in its queue, so together they may take only half of the usual bodies' one. */
const MAX_PAUSED_BYTES = 512 * 1024;
/** Larger bodies are in the other queue. */
const MAX_COUNTED_BYTES = 128 * 1024;

interface Paused {
  readonly deadline: number;
  readonly busyMs: number;
  readonly bytes: number;
  readonly resume: () => void;
  readonly refuse: (error: HttpError) => void;
}

/**
 * Where long reviews wait. One goes on after each rest, so that many of them delay the others no more than one does.
 * The least demanding goes first.
 */
export class Pauses {
  private paused: Paused[] = [];
  private resting = false;

  constructor(private readonly onShed: () => void) {}

  wait(deadline: number, busyMs: number, bodyBytes: number): Promise<void> {
    return new Promise((resume, refuse) => {
      this.paused.push({ deadline, busyMs, bytes: Math.min(bodyBytes, MAX_COUNTED_BYTES), resume, refuse });
      this.paused.sort((a, b) => a.busyMs - b.busyMs);
      this.shed();
      this.rest();
    });
  }

  /** The most demanding go. */
  private shed(): void {
    let held = 0;
    const first = this.paused.findIndex(({ bytes }) => (held += bytes) > MAX_PAUSED_BYTES);
    for (const { refuse } of first < 0 ? [] : this.paused.splice(first)) {
      refuse(new HttpError(503, "overloaded: too many long reviews are under way"));
      this.onShed();
    }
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
