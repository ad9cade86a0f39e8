import { Counter, type Registry } from "prom-client";

/** Counts by one label. Each of its values starts at zero, or `rate()` would miss the first step. */
export class LabelCounter<Value extends string> {
  private readonly counter: Counter;

  constructor(
    name: string,
    help: string,
    private readonly label: string,
    values: readonly Value[],
  ) {
    this.counter = new Counter({ name, help, labelNames: [label], registers: [] });
    for (const value of values) this.counter.inc({ [label]: value }, 0);
  }

  count(value: Value): void {
    this.counter.inc({ [this.label]: value });
  }

  register(registry: Registry): void {
    registry.registerMetric(this.counter);
  }
}
