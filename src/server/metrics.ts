import { Gauge, Registry } from "prom-client";
import type { CompiledSet } from "../admission/index.js";
import { LabelCounter } from "../cluster/counter.js";
import { collectProcessMetrics } from "./process-metrics.js";
import { Tallies } from "./tallies.js";

export type Phase = "mutate" | "validate" | "resources";
export type Outcome = "allowed" | "patched" | "denied" | "invalid" | "error";
const SHED_REASONS = ["overload", "unread", "gone", "connections"] as const;
export type ShedReason = (typeof SHED_REASONS)[number];

const REVIEW_BUCKETS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, 10, Infinity];
/** Few, because each template has its own. */
const TEMPLATE_BUCKETS = [0.0001, 0.001, 0.01, 0.1, 1, Infinity];

/** Labels come only from fixed lists and the names of loaded templates, never from a request. */
export class Metrics {
  readonly registry = new Registry();
  private readonly reviews = new Tallies("phase", "outcome", REVIEW_BUCKETS);
  private readonly runs = new Tallies("template", "result", TEMPLATE_BUCKETS);
  private readonly templates: Gauge;
  private readonly shed: LabelCounter<ShedReason>;
  private tracked: CompiledSet | undefined;

  constructor() {
    const { registry, reviews, runs } = this;
    collectProcessMetrics(registry);
    reviews.reportCounts(registry, "celgraft_reviews_total", "Admission reviews, by outcome.");
    reviews.reportTimes(registry, "celgraft_review_duration_seconds", "Time from a review's headers to its answer.");
    this.shed = new LabelCounter(
      "celgraft_shed_total",
      "Requests, answers and connections given up, by reason.",
      "reason",
      SHED_REASONS,
    );
    this.shed.register(registry);
    this.templates = new Gauge({ name: "celgraft_templates", help: "Templates in use.", registers: [registry] });
    runs.reportCounts(registry, "celgraft_template_runs_total", "Runs of a template, by result.");
    runs.reportTimes(registry, "celgraft_template_duration_seconds", "Time that a template ran.");
  }

  /** Follows the set in use, and forgets the templates that have left it. */
  track(set: CompiledSet): void {
    if (set === this.tracked) return;
    this.tracked = set;
    this.templates.set(set.templates.length);
    this.runs.retain(new Set(set.templates.map(({ id }) => id)));
  }

  observeReview(phase: Phase, outcome: Outcome, seconds: number): void {
    this.reviews.observe(phase, outcome, seconds);
  }

  observeShed(reason: ShedReason): void {
    this.shed.count(reason);
  }

  observeTemplate(id: string, result: string, seconds: number): void {
    this.runs.observe(id, result, seconds);
  }
}
