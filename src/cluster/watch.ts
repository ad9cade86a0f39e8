import type { IncomingMessage } from "node:http";
import type { Logger } from "pino";
import { metadataOf, textOf } from "../admission/index.js";
import { isObject, type JsonObject } from "../json/index.js";
import { parseAnswer, type Client } from "./client.js";
import { ApiError, hasStatus } from "./refusal.js";
import { keyOf, pathOf, type Resource } from "./resource.js";
import { backoffMs, pause } from "./retry.js";

export interface WatchOptions {
  readonly resource: Resource;
  readonly namespace?: string;
  readonly fieldSelector?: string;
  readonly labelSelector?: string;
  /** What to keep of an object; by default, all but its `managedFields`. */
  readonly keep?: (object: JsonObject) => JsonObject;
  /** An object came, changed or went. During a list, `objects` is whole before the first call. */
  readonly onChange?: (key: string, object: JsonObject | undefined, before: JsonObject | undefined) => void;
  /** `synced` or `error` changed. */
  readonly onState?: () => void;
}

const PAGE_SIZE = "500";

export function withoutManagedFields(object: JsonObject): JsonObject {
  const { managedFields, ...metadata } = metadataOf(object);
  return managedFields === undefined ? object : { ...object, metadata };
}

/** Every watch of one process, so that they can be stopped and measured together. */
export class Watches {
  readonly active = new Set<Watch>();

  constructor(
    readonly client: Client,
    readonly log: Logger,
    /** The server ends each watch after about this long, which proves that the connection lives. */
    readonly periodSeconds: number = 30,
  ) {}

  start(options: WatchOptions): Watch {
    return new Watch(this, options);
  }

  stop(): void {
    for (const watch of this.active) watch.stop();
  }
}

/** A copy of a collection that follows the API server through disconnects, expiry, silence and restarts. */
export class Watch {
  /** By `name` or `namespace/name`. They stay as they were while the server cannot be reached. */
  objects: ReadonlyMap<string, JsonObject> = new Map();
  /** It has been listed at least once. */
  synced = false;
  /** Why the last try failed. */
  error: Error | undefined = undefined;
  /** When the server last showed that the copy is current, on the clock of `Date.now()`. */
  confirmedAt = Date.now();
  /** Resolves when the first list has worked or been refused. */
  readonly settled: Promise<void>;
  private settle!: () => void;
  private readonly stopping = new AbortController();
  private version: string | undefined = undefined;

  constructor(
    private readonly owner: Watches,
    readonly options: WatchOptions,
  ) {
    this.settled = new Promise((resolve) => (this.settle = resolve));
    owner.active.add(this);
    void this.run();
  }

  /** The server will not show this collection: it is not there, or we may not read it. */
  get refused(): boolean {
    return hasStatus(this.error, 400, 403, 404, 405);
  }

  stop(): void {
    this.stopping.abort();
    this.owner.active.delete(this);
    this.settle();
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    for (let failures = 0; !signal.aborted;) {
      const started = Date.now();
      try {
        if (this.version === undefined) await this.list();
        await this.follow();
        // A server that is shutting down ends each watch at once.
        failures = Date.now() - started < 500 ? failures + 1 : 0;
      } catch (error) {
        if (signal.aborted) return;
        failures = Date.now() - started > 5000 ? 1 : failures + 1;
        this.failed(error as Error);
      }
      if (failures > 0) await pause(backoffMs(failures - 1, this.refused ? 10_000 : 2000), signal);
    }
  }

  private failed(error: Error): void {
    // After silence or an error nothing is trusted. A connection that merely broke is taken up where it was, and so
    // is a watch that a busy server put off, since a list would only add to its load.
    if ((error as NodeJS.ErrnoException).code === undefined && !hasStatus(error, 429)) this.version = undefined;
    if (hasStatus(error, 410)) return;
    const { resource, namespace } = this.options;
    if (error.message !== this.error?.message)
      this.owner.log.warn({ resource: resource.resource, namespace, error: error.message }, "watch failed");
    this.setError(error);
  }

  private setError(error: Error | undefined, force: boolean = false): void {
    const changed = force || error?.message !== this.error?.message;
    this.error = error;
    if (this.synced || this.refused) this.settle();
    if (changed) this.notify(() => this.options.onState?.());
  }

  private query(more: Record<string, string | undefined>): Record<string, string | undefined> {
    return { fieldSelector: this.options.fieldSelector, labelSelector: this.options.labelSelector, ...more };
  }

  private async list(): Promise<void> {
    const { resource, namespace, keep = withoutManagedFields } = this.options;
    const [before, objects] = [this.objects, new Map<string, JsonObject>()];
    let page: JsonObject = {};
    do {
      const query = this.query({ limit: PAGE_SIZE, continue: textOf(metadataOf(page).continue) || undefined });
      page = await this.owner.client.call("GET", pathOf(resource, namespace), {
        query,
        signal: this.stopping.signal,
        idleMs: this.idleMs,
      });
      // The items of a built-in list do not say what they are.
      const type = { apiVersion: textOf(page.apiVersion), kind: textOf(page.kind).replace(/List$/, "") };
      for (const item of Array.isArray(page.items) ? page.items.filter(isObject) : []) {
        const known = before.get(keyOf(item));
        const same =
          known !== undefined &&
          metadataOf(known).resourceVersion === metadataOf(item).resourceVersion &&
          metadataOf(known).uid === metadataOf(item).uid;
        objects.set(keyOf(item), same ? known : keep({ ...type, ...item }));
      }
    } while (metadataOf(page).continue);
    this.objects = objects;
    this.version = textOf(metadataOf(page).resourceVersion);
    this.confirmedAt = Date.now();
    const first = !this.synced;
    this.synced = true;
    for (const key of new Set([...before.keys(), ...objects.keys()])) {
      if (before.get(key) !== objects.get(key))
        this.notify(() => this.options.onChange?.(key, objects.get(key), before.get(key)));
    }
    this.setError(undefined, first);
  }

  private get idleMs(): number {
    return this.owner.periodSeconds * 1250 + 1000;
  }

  private async follow(): Promise<void> {
    const { resource, namespace } = this.options;
    const timeoutSeconds = String(Math.ceil(this.owner.periodSeconds * (0.7 + 0.3 * Math.random())));
    const query = this.query({
      watch: "true",
      allowWatchBookmarks: "true",
      resourceVersion: this.version,
      timeoutSeconds,
    });
    const response = await this.owner.client.open("GET", pathOf(resource, namespace), {
      query,
      idleMs: this.idleMs,
      signal: this.stopping.signal,
    });
    this.setError(undefined);
    for await (const line of linesOf(response)) this.take(parseAnswer(line));
    this.confirmedAt = Date.now();
  }

  private take({ type, object }: JsonObject): void {
    if (!isObject(object)) throw new Error("a watch event has no object");
    if (type === "ERROR") throw new ApiError(Number(object.code), textOf(object.message));
    this.version = textOf(metadataOf(object).resourceVersion);
    this.confirmedAt = Date.now();
    if (type === "BOOKMARK") return;
    const { keep = withoutManagedFields, onChange } = this.options;
    const objects = this.objects as Map<string, JsonObject>;
    const key = keyOf(object);
    const before = objects.get(key);
    if (type === "DELETED") objects.delete(key);
    else objects.set(key, keep(object));
    this.notify(() => onChange?.(key, objects.get(key), before));
  }

  /** A fault in a handler must neither end the watch nor go unseen. */
  private notify(handler: () => void): void {
    try {
      if (!this.stopping.signal.aborted) handler();
    } catch (error) {
      this.owner.log.error(
        { resource: this.options.resource.resource, type: (error as Error).name },
        "a watch's handler failed",
      );
    }
  }
}

async function* linesOf(response: IncomingMessage): AsyncGenerator<string> {
  let rest = "";
  for await (const chunk of response.setEncoding("utf8") as AsyncIterable<string>) {
    const lines = chunk.split("\n");
    lines[0] = rest + lines[0]!;
    rest = lines.pop()!;
    yield* lines.filter((line) => line !== "");
  }
}
