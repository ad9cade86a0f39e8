import type { AdmissionRequest } from "../../api/index.js";
import { jsonEquals, type Json } from "../../json/index.js";
import { diff } from "../../patch/index.js";
import type { CompiledSet } from "../compile/set.js";
import type { LinkedTemplate, Phase } from "../compile/template-index.js";
import type { TemplateUnit } from "../compile/units.js";
import { inRange } from "../range.js";
import { Review, type ReviewOptions } from "./context.js";
import { Suspension, type LiveLookup } from "./live.js";
import { runTemplate } from "./run-template.js";
import type { Verdict } from "./verdict.js";

/** A review that has had the thread for this long pauses before its next template. */
const SLICE_MS = 20;

/** A namespace's template that took this long last time waits for its turn even as a review's first. */
const SLOW_MS = 100;
const slowRuns = new WeakMap<TemplateUnit, number>();

export interface DispatchOptions extends ReviewOptions {
  /** Lets other work run. It is told how much of the thread the review takes, and goes on when the promise is kept. */
  readonly pause?: (busyMs: number) => Promise<void>;
}

/** A review under way. It can stop at a template, to wait for an answer or to let others run, and go on from there. */
class Dispatch {
  private readonly original: Json;
  private phase: Phase = "mutate";
  private templates: readonly LinkedTemplate[] = [];
  private next = 0;
  private busyMs = 0;
  /** Whether the next template has been waited for. */
  private rested = false;
  private repeating = false;
  private again: LinkedTemplate[] | undefined = undefined;

  constructor(
    private readonly review: Review,
    private readonly phases: Phase[],
    private readonly pause: DispatchOptions["pause"],
  ) {
    this.original = review.object;
  }

  run(): Verdict | Promise<Verdict> {
    const { review, original } = this;
    try {
      do this.runTemplates();
      while (!review.findings.denied && this.advance());
    } catch (error) {
      if (error instanceof Suspension) return error.answered.then(() => this.run());
      throw error;
    }
    if (review.findings.denied) return review.findings.toVerdict(original, []);
    return review.findings.toVerdict(review.object, diff(original, review.object));
  }

  /** Once anything has changed the object, Kubernetes runs its own `IfNeeded` policies one more time. */
  private advance(): boolean {
    const { set, request, object, lookup, options } = this.review;
    const again = this.again && !jsonEquals(object, this.original) ? this.again : undefined;
    const phase = again ? "mutate" : this.phases.shift();
    if (phase === undefined) return false;
    this.phase = phase;
    // A trace is to be told which selector ruled a template out.
    this.templates = again ?? set.index.candidates(request, phase, options.trace ? undefined : lookup);
    this.next = 0;
    this.again = undefined;
    this.repeating = again !== undefined;
    return true;
  }

  private runTemplates(): void {
    const { review, phase, templates } = this;
    const { range, deadline = Infinity } = review.options;
    let start = performance.now();
    const sliceEnd = start + SLICE_MS;
    // After a denial, later validations still have their warnings and annotations to give.
    for (; this.next < templates.length && !(phase === "mutate" && review.findings.denied); this.next++) {
      const template = templates[this.next]!;
      if (range !== undefined && !inRange(template.unit, range)) continue;
      const slowMs = template.unit.namespace === undefined ? undefined : slowRuns.get(template.unit);
      // Past the deadline no template runs, so the rest is quick.
      if (start <= deadline && (start > sliceEnd || slowMs !== undefined)) this.rest(slowMs);
      const result = runTemplate(review, template, phase, start);
      this.rested = false;
      if (result === undefined) continue;
      const { native, spec } = template.unit;
      if (native && spec.reinvocationPolicy === "IfNeeded" && !this.repeating) (this.again ??= []).push(template);
      const end = performance.now();
      review.options.observe?.(template.id, result, (end - start) / 1000);
      if (end - start > SLOW_MS) slowRuns.set(template.unit, end - start);
      else if (slowMs !== undefined && end <= deadline) slowRuns.delete(template.unit);
      this.busyMs += end - start;
      start = end;
    }
  }

  private rest(expectedMs: number = 0): void {
    if (this.pause === undefined || this.rested) return;
    this.rested = true;
    throw new Suspension(this.pause(this.busyMs + expectedMs));
  }
}

/** Runs these phases in turn. The verdict is a promise only if `live` or `pause` had to be waited for. */
export function dispatch(
  set: CompiledSet,
  request: AdmissionRequest,
  phases: readonly Phase[],
  options: DispatchOptions,
  live?: LiveLookup,
): Verdict | Promise<Verdict> {
  return new Dispatch(new Review(set, request, options, live), [...phases], options.pause).run();
}

/** What the cluster would do with a request: every template's mutations, and then the validations on their result. */
export function review(set: CompiledSet, request: AdmissionRequest, options: ReviewOptions = {}): Verdict {
  return dispatch(set, request, ["mutate", "validate"], options) as Verdict;
}
