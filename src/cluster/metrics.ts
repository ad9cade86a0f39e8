import { Gauge, type Registry } from "prom-client";
import type { Watches } from "./watch.js";

/** A gauge that is read when it is scraped. */
export function gauge(registry: Registry, name: string, help: string, read: () => number): void {
  new Gauge({
    name,
    help,
    registers: [registry],
    collect(): void {
      this.set(read());
    },
  });
}

export function registerStaleness(registry: Registry, watches: Watches): void {
  new Gauge({
    name: "celgraft_watch_staleness_seconds",
    help: "How long ago the API server last showed that a watch is current; the worst for each resource.",
    labelNames: ["resource"],
    registers: [registry],
    collect(): void {
      const oldest = new Map<string, number>();
      for (const { options, confirmedAt, refused, synced } of watches.active) {
        // What a tenant names and we may not read shows in its status, and must not page anyone.
        if (refused && !synced && options.namespace !== undefined) continue;
        const { resource } = options.resource;
        oldest.set(resource, Math.min(confirmedAt, oldest.get(resource) ?? Infinity));
      }
      this.reset();
      for (const [resource, time] of oldest) this.set({ resource }, (Date.now() - time) / 1000);
    },
  });
}
