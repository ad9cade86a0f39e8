import { Counter, type Registry } from "prom-client";
import { gauge } from "../metrics.js";
import type { GeneratorOptions } from "./generator.js";

/** They outlast each term as leader. */
export class GenerationMetrics {
  private readonly runs = new Counter({
    name: "celgraft_generation_runs_total",
    help: "Times that what one template generates from one object was looked at, by result.",
    labelNames: ["result"],
    registers: [],
  });
  private readonly writes = new Counter({
    name: "celgraft_generation_writes_total",
    help: "Writes of generated resources, by action.",
    labelNames: ["action"],
    registers: [],
  });

  readonly observers: Pick<GeneratorOptions, "onResult" | "onWrite"> = {
    onResult: (result): void => this.runs.inc({ result }),
    onWrite: (action): void => this.writes.inc({ action }),
  };

  register(registry: Registry, depth: () => number): void {
    for (const result of ["synced", "audited", "failed"]) this.runs.inc({ result }, 0);
    for (const action of ["created", "updated", "deleted"]) this.writes.inc({ action }, 0);
    registry.registerMetric(this.runs);
    registry.registerMetric(this.writes);
    gauge(registry, "celgraft_generation_queue_depth", "Objects whose generation waits, runs or backs off.", depth);
  }
}
