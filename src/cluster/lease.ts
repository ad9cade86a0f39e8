import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import type { Logger } from "pino";
import { textOf } from "../admission/index.js";
import { isObject, printJson, type JsonObject } from "../json/index.js";
import type { Client } from "./client.js";
import { hasStatus } from "./refusal.js";
import { pathOf } from "./resource.js";
import { pause } from "./retry.js";

export interface ElectionOptions {
  readonly client: Client;
  readonly namespace: string;
  readonly log: Logger;
  /** Ends the candidacy, and hands the Lease on. */
  readonly signal: AbortSignal;
  readonly onChange: (leading: boolean) => void;
  /** How long the others wait for a leader that has gone silent. */
  readonly leaseSeconds?: number;
}

export interface Election {
  leading(): boolean;
  /** Resolves after the signal has aborted and the Lease is released. */
  readonly done: Promise<void>;
}

const LEASES = { group: "coordination.k8s.io", version: "v1", resource: "leases" };
const NAME = "celgraft";
const LEASE_SECONDS = 15;
/** As shares of the Lease's duration: how long a renewal lets us lead, and the waits of a leader and of the others. */
const [TERM, RENEW, LOOK] = [2 / 3, 2 / 15, 1 / 15];
const RELEASE_MS = 2000;

const specOf = (lease: JsonObject | undefined): JsonObject => (isObject(lease?.spec) ? lease.spec : {});
/** The API server wants six decimals. */
const microTime = (): string => new Date().toISOString().replace("Z", "000Z");

/** Stands for election until the signal aborts. At most one replica leads at a time. */
export function elect(options: ElectionOptions): Election {
  return new Candidate(options);
}

/** Times are on this process's monotonic clock. Those in the Lease only show that it changed, since clocks differ. */
class Candidate implements Election {
  readonly done: Promise<void>;
  private readonly identity = `${hostname()}_${randomUUID()}`;
  private readonly leaseMs: number;
  private observed = "";
  private heldByOtherUntil = 0;
  private termEnd = 0;
  private timer: NodeJS.Timeout | undefined;
  private announced = false;

  constructor(private readonly options: ElectionOptions) {
    this.leaseMs = (options.leaseSeconds ?? LEASE_SECONDS) * 1000;
    this.done = this.run();
  }

  /** It reads the clock, so that a process that was frozen knows at once. */
  leading(): boolean {
    return performance.now() < this.termEnd && !this.options.signal.aborted;
  }

  private async run(): Promise<void> {
    const { log, signal } = this.options;
    let failure: string | undefined;
    while (!signal.aborted) {
      try {
        await this.claim();
        failure = undefined;
      } catch (error) {
        const { message } = error as Error;
        if (!signal.aborted && !hasStatus(error, 409) && message !== failure)
          log.warn({ error: message }, "cannot reach the Lease");
        failure = message;
      }
      await pause(this.leaseMs * (this.leading() && !failure ? RENEW : LOOK) * (0.8 + Math.random() / 5), signal);
    }
    this.leadUntil(0);
    await this.release().catch((error: Error) => log.warn({ error: error.message }, "cannot release the Lease"));
  }

  private async claim(): Promise<void> {
    const { client, namespace, signal } = this.options;
    const limits = { signal, idleMs: (this.leaseMs * TERM) / 2 };
    const lease = await client.find(pathOf(LEASES, namespace, NAME), limits);
    const spec = specOf(lease);
    const ours = spec.holderIdentity === this.identity;
    if (this.isTaken(lease)) return this.leadUntil(0);
    const sent = performance.now();
    const renewed = {
      ...spec,
      holderIdentity: this.identity,
      leaseDurationSeconds: this.leaseMs / 1000,
      renewTime: microTime(),
      ...(!ours && { acquireTime: microTime(), leaseTransitions: lease ? Number(spec.leaseTransitions ?? 0) + 1 : 0 }),
    };
    const body = { apiVersion: "coordination.k8s.io/v1", kind: "Lease", metadata: { name: NAME }, ...lease };
    const path = pathOf(LEASES, namespace, lease && NAME);
    await client.call(lease ? "PUT" : "POST", path, { ...limits, body: { ...body, spec: renewed } });
    this.heldByOtherUntil = 0;
    this.leadUntil(sent + this.leaseMs * TERM);
  }

  /** A Lease that was deleted is still its last holder's, who may not have noticed. */
  private isTaken(lease: JsonObject | undefined): boolean {
    const spec = specOf(lease);
    if (lease !== undefined && printJson(spec) !== this.observed) {
      const other = ![this.identity, ""].includes(textOf(spec.holderIdentity));
      this.observed = printJson(spec);
      this.heldByOtherUntil = other ? performance.now() + Number(spec.leaseDurationSeconds ?? 0) * 1000 : 0;
    }
    return performance.now() < this.heldByOtherUntil;
  }

  private leadUntil(termEnd: number): void {
    this.termEnd = termEnd;
    clearTimeout(this.timer);
    const leading = this.leading();
    if (leading) this.timer = setTimeout(() => this.leadUntil(0), termEnd - performance.now()).unref();
    if (leading === this.announced) return;
    this.announced = leading;
    this.options.log.info({ identity: this.identity }, leading ? "leading" : "no longer leading");
    this.options.onChange(leading);
  }

  /** It asks the server who holds the Lease: a write that the signal cut short may have landed, or be about to. */
  private async release(): Promise<void> {
    const { client, namespace } = this.options;
    const [path, signal] = [pathOf(LEASES, namespace, NAME), AbortSignal.timeout(RELEASE_MS)];
    for (;;) {
      const lease = await client.find(path, { signal });
      if (specOf(lease).holderIdentity !== this.identity) return;
      const spec = { ...specOf(lease), holderIdentity: "", leaseDurationSeconds: 1, renewTime: microTime() };
      try {
        await client.call("PUT", path, { body: { ...lease, spec }, signal });
        return;
      } catch (error) {
        if (!hasStatus(error, 409)) throw error;
      }
    }
  }
}
