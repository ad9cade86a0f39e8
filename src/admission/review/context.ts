import type { AdmissionRequest } from "../../api/index.js";
import { Failure, type OutputBudget } from "../../cel/internal.js";
import type { Json } from "../../json/index.js";
import { UNKNOWN_KIND_SCHEMA, type Schema } from "../../schema/index.js";
import type { CompiledSet } from "../compile/set.js";
import type { Lookup } from "../lookup.js";
import type { TemplateRange } from "../range.js";
import { Findings } from "./findings.js";
import { RememberingLookup, type LiveLookup } from "./live.js";
import type { Trace } from "./trace.js";

export type TemplateResult = "mutated" | "unchanged" | "passed" | "denied" | "warned" | "audited" | "error";

export interface ReviewOptions {
  /** Called for each template that ran. */
  readonly observe?: (template: string, result: TemplateResult, seconds: number) => void;
  /** When to give up, on the clock of `performance.now()`. What has not run by then follows its failure policy. */
  readonly deadline?: number;
  /** Only these templates run. */
  readonly range?: TemplateRange;
  readonly trace?: Trace;
}

/** One request on its way through the templates. */
export class Review {
  readonly findings = new Findings();
  readonly lookup: Lookup;
  /** As the templates so far have left it. */
  object: Json;
  /** For what mutations add to the object. */
  output: OutputBudget | undefined = undefined;
  /** How many mutations the running template has applied. */
  patches = 0;
  private knownSchema: Schema | undefined = undefined;

  constructor(
    readonly set: CompiledSet,
    readonly request: AdmissionRequest,
    readonly options: ReviewOptions,
    live?: LiveLookup,
  ) {
    this.lookup = live ? new RememberingLookup(live, set.lookup) : set.lookup;
    this.object = request.object ?? null;
  }

  /** For work that is not an expression's, which reads the clock by itself. */
  checkTime(now: number = performance.now()): void {
    if (now > (this.options.deadline ?? Infinity)) throw new Failure("the review ran out of time", "limit");
  }

  get schema(): Schema {
    if (this.knownSchema === undefined) {
      const { resource, subResource } = this.request;
      const info = this.set.catalog.byResource(resource.group, resource.version, resource.resource, subResource);
      this.knownSchema = info?.schema ?? UNKNOWN_KIND_SCHEMA;
    }
    return this.knownSchema;
  }
}
