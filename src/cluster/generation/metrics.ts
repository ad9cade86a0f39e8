import type { Registry } from "prom-client";
import { LabelCounter } from "../counter.js";
import { gauge } from "../metrics.js";
import type { GeneratorOptions } from "./generator.js";

/** They outlast each term as leader. */
export class GenerationMetrics {
  private readonly runs = new LabelCounter(
    "celgraft_generation_runs_total",
    "Times that what one template generates from one object was looked at, by result.",
    "result",
    ["synced", "audited", "failed"],
  );
  private readonly writes = new LabelCounter(
    "celgraft_generation_writes_total",
    "Writes of generated resources, by action.",
    "action",
    ["created", "updated", "deleted"],
  );

  readonly observers: Pick<GeneratorOptions, "onResult" | "onWrite"> = {
    onResult: (result): void => this.runs.count(result),
    onWrite: (action): void => this.writes.count(action),
  };

  register(registry: Registry, depth: () => number): void {
    this.runs.register(registry);
    this.writes.register(registry);
    gauge(registry, "celgraft_generation_queue_depth", "Objects whose generation waits, runs or backs off.", depth);
  }
}
