import { Gauge, type Registry } from "prom-client";
import type { CompiledSet } from "../admission/index.js";
import { LabelCounter } from "../cluster/counter.js";
import { watchPaths } from "../files/index.js";
import { DiagnosticError, formatDiagnostic } from "../json/index.js";
import type { Logger } from "./log.js";
import type { TemplateSource } from "./webhook.js";

export interface FileSource extends TemplateSource {
  /** Adds the metrics of reloading. */
  register(registry: Registry): void;
  close(): void;
}

/** Calls `load` now, and whenever the paths change. Its first error is thrown; a later one keeps the last good set. */
export function watchTemplates(paths: readonly string[], load: () => CompiledSet, log: Logger): FileSource {
  const reloads = new LabelCounter("celgraft_reloads_total", "Reloads of the template files, by result.", "result", [
    "loaded",
    "failed",
  ]);
  const stale = new Gauge({
    name: "celgraft_templates_stale",
    help: "1 while the files have errors and an earlier set is in use.",
    registers: [],
  });
  let current: CompiledSet | undefined;

  function use(set: CompiledSet): void {
    current = set;
    const warnings = set.diagnostics.map(formatDiagnostic);
    const level = warnings.length > 0 || set.templates.length === 0 ? "warn" : "info";
    log[level]({ templates: set.templates.length, ...(warnings.length > 0 && { warnings }) }, "templates loaded");
  }

  // Watch first, or an edit during the first load would be missed.
  const watcher = watchPaths(paths, () => {
    try {
      use(withoutNewFaults(load(), current!));
      reloads.count("loaded");
      stale.set(0);
    } catch (error) {
      const errors = error instanceof DiagnosticError ? error.diagnostics.map(formatDiagnostic) : [String(error)];
      log.error({ errors }, "reload failed; the last good templates stay in use");
      reloads.count("failed");
      stale.set(1);
    }
  });
  try {
    use(load());
  } catch (error) {
    watcher.close();
    throw error;
  }
  return {
    current: () => current,
    register(registry): void {
      reloads.register(registry);
      registry.registerMetric(stale);
    },
    close: () => watcher.close(),
  };
}

/** A fragment or data that is missing only warns, but an edit that takes it from a working template is broken too. */
function withoutNewFaults(next: CompiledSet, last: CompiledSet): CompiledSet {
  const known = new Set(last.templates.filter(({ fault }) => fault).map(({ id }) => id));
  const faults = next.templates.flatMap(({ id, fault }) => (fault && !known.has(id) ? [fault] : []));
  if (faults.length > 0) throw new DiagnosticError(faults);
  return next;
}
