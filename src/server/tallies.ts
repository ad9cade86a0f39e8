import type { Metric, Registry } from "prom-client";

/** The runs of one subject. */
interface Tally {
  readonly results: Map<string, number>;
  readonly buckets: number[];
  seconds: number;
}

interface Sample {
  readonly suffix?: string;
  readonly labels?: Record<string, string | number>;
  readonly value: number;
}

/** Counts and times runs. prom-client checks and hashes labels at each observation, so it only reads these on a scrape. */
export class Tallies {
  private readonly tallies = new Map<string, Tally>();

  /** The last of the `bounds` is infinity. */
  constructor(
    private readonly subjectLabel: string,
    private readonly resultLabel: string,
    private readonly bounds: readonly number[],
  ) {}

  observe(subject: string, result: string, seconds: number): void {
    let tally = this.tallies.get(subject);
    if (tally === undefined) {
      tally = { results: new Map(), buckets: this.bounds.map(() => 0), seconds: 0 };
      this.tallies.set(subject, tally);
    }
    tally.results.set(result, (tally.results.get(result) ?? 0) + 1);
    let bucket = 0;
    while (seconds > this.bounds[bucket]!) bucket++;
    tally.buckets[bucket]!++;
    tally.seconds += seconds;
  }

  retain(subjects: ReadonlySet<string>): void {
    for (const subject of this.tallies.keys()) if (!subjects.has(subject)) this.tallies.delete(subject);
  }

  reportCounts(registry: Registry, name: string, help: string): void {
    this.report(registry, "counter", name, help, ({ results }) =>
      [...results].map(([result, value]) => ({ labels: { [this.resultLabel]: result }, value })),
    );
  }

  reportTimes(registry: Registry, name: string, help: string): void {
    this.report(registry, "histogram", name, help, (tally) => {
      let count = 0;
      const buckets = this.bounds.map((bound, index) => {
        count += tally.buckets[index]!;
        return { suffix: "_bucket", labels: { le: bound === Infinity ? "+Inf" : bound }, value: count };
      });
      return [...buckets, { suffix: "_sum", value: tally.seconds }, { suffix: "_count", value: count }];
    });
  }

  /** A registry needs no more of a metric than `get`. */
  private report(
    registry: Registry,
    type: string,
    name: string,
    help: string,
    samples: (tally: Tally) => Sample[],
  ): void {
    const get = (): object => {
      const values = [...this.tallies].flatMap(([subject, tally]) =>
        samples(tally).map(({ suffix = "", labels, value }) => ({
          metricName: name + suffix,
          labels: { [this.subjectLabel]: subject, ...labels },
          value,
        })),
      );
      return { type, name, help, values };
    };
    registry.registerMetric({ name, get } as unknown as Metric);
  }
}
