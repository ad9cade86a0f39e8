/** After this long, sockets and probes get their turn. */
const SLICE_MS = 5;

/**
 * Runs work that has arrived together back to back. Reviews then find their code and data still in the processor's
 * caches, which a socket's read or write between each two would flush.
 */
export class Turns {
  private waiting: (() => void)[] = [];

  run<T>(work: () => T | Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.waiting.length === 0) setImmediate(() => this.drain());
      this.waiting.push(() => {
        try {
          resolve(work());
        } catch (error) {
          reject(error as Error);
        }
      });
    });
  }

  private drain(): void {
    const end = performance.now() + SLICE_MS;
    let done = 0;
    do this.waiting[done++]!();
    while (done < this.waiting.length && performance.now() < end);
    this.waiting = this.waiting.slice(done);
    if (this.waiting.length > 0) setImmediate(() => this.drain());
  }
}
