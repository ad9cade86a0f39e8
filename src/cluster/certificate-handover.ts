import type { X509Certificate } from "node:crypto";
import { endOf, printBundle, readBundle, type Serving } from "./certificate-reading.js";

/** An API server acts on a webhook configuration a moment after we see it. */
export const SETTLE_MS = 5000;

/** Which certificate one replica serves: it moves to one from another CA only when the API server trusts that CA. */
export class Handover {
  /** Its `ca` also holds the CAs that are coming and going. */
  serving: Serving;
  private offered: Serving;
  private retired: { readonly ca: X509Certificate; readonly until: number }[] = [];
  private registered: { readonly bundle: string; readonly since: number } | undefined;

  constructor(
    first: Serving,
    /** How long a CA stays in the bundle after its last use, if it does not expire first. */
    private readonly keepMs: number,
    /** Whether the API server has been told to trust at least these CAs. */
    private readonly isRegistered: (caBundle: string) => boolean,
  ) {
    this.serving = this.offered = first;
  }

  offer(next: Serving): void {
    this.offered = next;
  }

  /** Whether the bundle on offer has been registered for long enough, as of the last `advance`. */
  isTrusted(now: number): boolean {
    return this.registered?.bundle === this.offered.ca && now - this.registered.since >= SETTLE_MS;
  }

  /** Call it after an offer, and as time passes. */
  advance(now: number): void {
    const { offered, serving: before } = this;
    const sameCa = offered.issuer.raw.equals(before.issuer.raw);
    const expired = now >= Math.min(endOf(before.leaf), endOf(before.issuer));
    if (!this.isRegistered(offered.ca)) this.registered = undefined;
    else if (this.registered?.bundle !== offered.ca) this.registered = { bundle: offered.ca, since: now };
    const next = sameCa || expired || this.isTrusted(now) ? offered : before;
    if (next === offered && !sameCa)
      this.retired.push({ ca: before.issuer, until: Math.min(endOf(before.issuer), now + this.keepMs) });
    this.retired = this.retired.filter(({ until }) => now < until);
    this.serving = { ...next, ca: this.bundle(next) };
  }

  private bundle({ issuer }: Serving): string {
    return printBundle([...readBundle(this.offered.ca), issuer, ...this.retired.map(({ ca }) => ca)]);
  }
}
