import { createRequire } from "node:module";
import { collectDefaultMetrics, type Registry } from "prom-client";

type Collector = (registry: Registry, options: { eventLoopMonitoringPrecision: number }) => void;

/**
 * prom-client's default metrics, but for the one on garbage collection, which it has no option to leave out. To tell of
 * one collection Node leaves 3 KiB in the old heap, which came to 20 MiB in a million reviews.
 */
export function collectProcessMetrics(registry: Registry): void {
  const require = createRequire(import.meta.url);
  for (const name of collectDefaultMetrics.metricsList.filter((each) => each !== "gc")) {
    (require(`prom-client/lib/metrics/${name}`) as Collector)(registry, { eventLoopMonitoringPrecision: 10 });
  }
}
