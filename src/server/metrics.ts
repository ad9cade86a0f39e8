import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry, type Metric } from "prom-client";
import type { CompiledSet } from "../admission/index.js";

export type Phase = "mutate" | "validate" | "resources";
export type Outcome = "allowed" | "patched" | "denied" | "invalid" | "error";
export type ShedReason = "overload" | "unread" | "gone" | "connections";

const REVIEW_BUCKETS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, 10];
/** Few, because each template has its own. */
const TEMPLATE_BUCKETS = [0.0001, 0.001, 0.01, 0.1, 1, Infinity];

/** One template's runs. prom-client checks and hashes labels at each observation, so it only reads these on a scrape. */
interface Tally {
  readonly results: Map<string, number>;
  readonly buckets: number[];
  seconds: number;
}

/** Labels come only from fixed lists and the names of loaded templates, never from a request. */
export class Metrics {
  readonly registry = new Registry();
  private readonly reviews: Counter;
  private readonly reviewSeconds: Histogram;
  private readonly templates: Gauge;
  private readonly shed: Counter;
  private tallies = new Map<string, Tally>();
  private tracked: CompiledSet | undefined;

  constructor() {
    const registers = [this.registry];
    collectDefaultMetrics({ register: this.registry });
    this.reviews = new Counter({
      name: "celgraft_reviews_total",
      help: "Admission reviews, by outcome.",
      labelNames: ["phase", "outcome"],
      registers,
    });
    this.reviewSeconds = new Histogram({
      name: "celgraft_review_duration_seconds",
      help: "Time from a review's headers to its answer.",
      labelNames: ["phase"],
      buckets: REVIEW_BUCKETS,
      registers,
    });
    this.shed = new Counter({
      name: "celgraft_shed_total",
      help: "Requests, answers and connections given up, by reason.",
      labelNames: ["reason"],
      registers,
    });
    this.templates = new Gauge({ name: "celgraft_templates", help: "Templates in use.", registers });
    this.report("counter", "celgraft_template_runs_total", "Runs of a template, by result.", resultSamples);
    this.report("histogram", "celgraft_template_duration_seconds", "Time that a template ran.", durationSamples);
  }

  /** Follows the set in use, and forgets the templates that have left it. */
  track(set: CompiledSet): void {
    if (set === this.tracked) return;
    this.tracked = set;
    this.templates.set(set.templates.length);
    const ids = new Set(set.templates.map(({ id }) => id));
    this.tallies = new Map([...this.tallies].filter(([id]) => ids.has(id)));
  }

  observeReview(phase: Phase, outcome: Outcome, seconds: number): void {
    this.reviews.inc({ phase, outcome });
    this.reviewSeconds.observe({ phase }, seconds);
  }

  observeShed(reason: ShedReason): void {
    this.shed.inc({ reason });
  }

  observeTemplate(id: string, result: string, seconds: number): void {
    let tally = this.tallies.get(id);
    if (tally === undefined) {
      tally = { results: new Map(), buckets: TEMPLATE_BUCKETS.map(() => 0), seconds: 0 };
      this.tallies.set(id, tally);
    }
    tally.results.set(result, (tally.results.get(result) ?? 0) + 1);
    tally.buckets[TEMPLATE_BUCKETS.findIndex((bound) => seconds <= bound)]!++;
    tally.seconds += seconds;
  }

  /** Registers a metric whose samples are made from the tallies. A registry needs no more of a metric than `get`. */
  private report(type: string, name: string, help: string, samples: (tally: Tally) => Sample[]): void {
    const get = (): object => {
      const values = [...this.tallies].flatMap(([template, tally]) =>
        samples(tally).map(({ suffix = "", labels, value }) => ({
          metricName: name + suffix,
          labels: { template, ...labels },
          value,
        })),
      );
      return { type, name, help, values };
    };
    this.registry.registerMetric({ name, get } as unknown as Metric);
  }
}

interface Sample {
  readonly suffix?: string;
  readonly labels?: Record<string, string | number>;
  readonly value: number;
}

function resultSamples(tally: Tally): Sample[] {
  return [...tally.results].map(([result, value]) => ({ labels: { result }, value }));
}

function durationSamples(tally: Tally): Sample[] {
  let count = 0;
  const buckets = TEMPLATE_BUCKETS.map((bound, index) => {
    count += tally.buckets[index]!;
    return { suffix: "_bucket", labels: { le: bound === Infinity ? "+Inf" : bound }, value: count };
  });
  return [...buckets, { suffix: "_sum", value: tally.seconds }, { suffix: "_count", value: count }];
}
