/** After this long, sockets and probes get their turn. */
const SLICE_MS = 5;

export interface Work {
  /** Of the body, in bytes. */
  readonly size: number;
  /** It must not throw. */
  start(): void;
}

/**
 * Runs work that has arrived together back to back. Reviews then find their code and data still in the processor's
 * caches, which a socket's read or write between each two would flush.
 *
 * A review that waits for the API server keeps its parsed body, which may be many times the text. So work starts only
 * while it fits into `maxUnfinished` bytes, or is alone.
 */
export class Turns {
  private waiting: Work[] = [];
  private unfinished = 0;
  private scheduled = false;

  constructor(private readonly maxUnfinished: number) {}

  add(work: Work): void {
    this.waiting.push(work);
    this.schedule();
  }

  /** To be called once for each work that has started. */
  finish(work: Work): void {
    this.unfinished -= work.size;
    this.schedule();
  }

  private fits(work: Work | undefined): work is Work {
    return work !== undefined && (this.unfinished === 0 || this.unfinished + work.size <= this.maxUnfinished);
  }

  private schedule(): void {
    if (this.scheduled || !this.fits(this.waiting[0])) return;
    this.scheduled = true;
    setImmediate(() => this.drain());
  }

  private drain(): void {
    const end = performance.now() + SLICE_MS;
    let done = 0;
    do {
      const work = this.waiting[done];
      if (!this.fits(work)) break;
      done++;
      this.unfinished += work.size;
      work.start();
    } while (performance.now() < end);
    this.waiting = this.waiting.slice(done);
    this.scheduled = false;
    this.schedule();
  }
}
