import type { IncomingMessage, ServerResponse } from "node:http";
import { HttpError } from "./http.js";
import type { ShedReason } from "./metrics.js";
import { Turns, type Work } from "./turns.js";

const KIB = 1024;
const MIB = 1024 * KIB;

/** Two objects of 3 MiB, which is the API server's own limit, and the envelope. */
const MAX_BODY_BYTES = 7 * MIB;
/** Of bodies and answers together. */
const MAX_HELD_BYTES = 64 * MIB;
/** What a chunk takes beside its bytes. Without it, a body sent a byte at a time would fill the heap. */
const CHUNK_BYTES = 512;
/** Larger bodies have a queue of their own, so that usual ones do not wait behind them. */
const USUAL_BODY_BYTES = 128 * KIB;
/** Of the bodies that one queue has parsed and not yet answered. */
const MAX_UNFINISHED_BYTES = MIB;
/** The system takes a smaller answer at once, whether the client reads or not. */
const USUAL_ANSWER_BYTES = 16 * KIB;

/** Something that takes memory for as long as a client likes. */
interface Transfer {
  abandon(): void;
}

/** The memory and the turns that all requests share. */
export class Intake {
  held = 0;
  /** The oldest first. */
  transfers = new Set<Transfer>();
  readonly usual = new Turns(MAX_UNFINISHED_BYTES);
  readonly large = new Turns(MAX_UNFINISHED_BYTES);

  constructor(readonly onShed: (reason: ShedReason) => void) {}

  /** Room is made at the expense of the transfers that began first, so slow clients cannot keep out quick ones. */
  hold(bytes: number): void {
    this.held += bytes;
    if (this.held <= MAX_HELD_BYTES) return;
    for (const transfer of this.transfers) {
      transfer.abandon();
      if (this.held <= MAX_HELD_BYTES) return;
    }
  }

  /** Whether the transfer was under way. */
  end(transfer: Transfer): boolean {
    if (!this.transfers.delete(transfer)) return false;
    // V8 makes each new table of a long-lived set in the old heap, which under load took 7 MiB more.
    if (this.transfers.size === 0) this.transfers = new Set();
    return true;
  }

  /** Counts an answer that has been sent until its client has read it. */
  holdAnswer(response: ServerResponse, bytes: number): void {
    const { socket } = response.req;
    if (bytes <= USUAL_ANSWER_BYTES || socket.destroyed) return;
    const release = (): void => {
      socket.off("close", release);
      if (this.end(transfer)) this.held -= bytes;
    };
    const transfer = {
      abandon: (): void => {
        release();
        socket.destroy();
        this.onShed("unread");
      },
    };
    // An answer that waits behind another is not told when the connection closes.
    socket.on("close", release);
    response.on("finish", release);
    this.transfers.add(transfer);
    this.hold(bytes);
  }
}

/** One request's way from its first byte to its turn. */
export class Arrival<T> implements Transfer, Work {
  size = 0;
  private held = 0;
  private chunks: Buffer[] = [];
  private started = false;
  private resolve: (result: T | Promise<T>) => void = ignore;
  private reject: (error: unknown) => void = ignore;

  constructor(
    private readonly intake: Intake,
    private readonly request: IncomingMessage,
    private readonly work: (body: string) => T | Promise<T>,
  ) {}

  /** The result of the work. The rest of a refused body is read and dropped, so that the client sees the answer. */
  result(): Promise<T> {
    return new Promise((resolve, reject) => {
      checkHeaders(this.request);
      this.resolve = resolve;
      this.reject = reject;
      this.intake.transfers.add(this);
      this.request
        .on("data", (chunk: Buffer) => this.take(chunk))
        .on("end", () => this.intake.end(this) && this.turns.add(this))
        .on("error", () => this.refuse(new HttpError(400, "the connection closed before the end of the body")));
    });
  }

  /** To be called once the result is there. */
  release(): void {
    this.drop();
    // An idle connection keeps its last request, which must not keep the result.
    this.resolve = this.reject = ignore;
    if (this.started) this.turns.finish(this);
  }

  abandon(): void {
    this.refuse(new HttpError(503, `overloaded: the requests under way hold more than ${MAX_HELD_BYTES} bytes`));
    this.intake.onShed("overload");
  }

  start(): void {
    this.started = true;
    try {
      if (this.request.socket.writable) return this.resolve(this.work(this.text()));
      this.intake.onShed("gone");
      this.reject(new HttpError(503, "the connection closed before the review's turn"));
    } catch (error) {
      this.reject(error);
    }
  }

  private get turns(): Turns {
    return this.size > USUAL_BODY_BYTES ? this.intake.large : this.intake.usual;
  }

  private take(chunk: Buffer): void {
    if (!this.intake.transfers.has(this)) return;
    if ((this.size += chunk.length) > MAX_BODY_BYTES) return this.refuse(tooLarge());
    this.chunks.push(chunk);
    this.held += chunk.length + CHUNK_BYTES;
    this.intake.hold(chunk.length + CHUNK_BYTES);
  }

  private text(): string {
    const { chunks } = this;
    this.chunks = [];
    return (chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)).toString();
  }

  private refuse(error: HttpError): void {
    if (!this.intake.end(this)) return;
    this.drop();
    this.reject(error);
  }

  private drop(): void {
    this.intake.held -= this.held;
    this.held = 0;
    this.chunks.length = 0;
  }
}

function ignore(): void {}

function tooLarge(): HttpError {
  return new HttpError(413, `the body is larger than the limit of ${MAX_BODY_BYTES} bytes`);
}

function checkHeaders({ headers }: IncomingMessage): void {
  const { "content-type": type = "", "content-length": length, "content-encoding": encoding } = headers;
  if (!/^application\/json\s*(;|$)/i.test(type)) {
    throw new HttpError(415, `the Content-Type must be application/json, not ${JSON.stringify(type)}`);
  }
  if (encoding !== undefined && encoding !== "identity") {
    throw new HttpError(415, `the Content-Encoding ${JSON.stringify(encoding)} is not supported`);
  }
  if (Number(length) > MAX_BODY_BYTES) throw tooLarge();
}
