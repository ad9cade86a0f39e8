import type { Bindings, Limits, Value } from "../cel/index.js";
import {
  Evaluation,
  Failure,
  JsonWriter,
  quoted,
  type JsonOptions,
  type List,
  type OutputBudget,
} from "../cel/internal.js";
import { didYouMean, type Json } from "../json/index.js";
import type { Expression } from "./expression.js";
import type { Site } from "./site.js";

const MAX_FRAGMENT_DEPTH = 32;

/** As much as a map literal costs in Kubernetes, which is what a fragment takes the place of. */
const FRAGMENT_CALL_COST = 30;

/** A compiled part of a template. `undefined` means that the part is left out. */
export type Part = (expansion: Expansion, bindings: Bindings) => Value | undefined;

/** A compiled template or fragment. It names fragments and data but holds none, so they can change without it. */
export interface Body {
  readonly expand: Part;
  readonly expressions: readonly Expression[];
}

export interface Fragment {
  readonly body: Body;
  /** What the fragment itself sees, which may be less than its caller does. */
  readonly scope: Scope;
}

/** The fragments and reference data that names stand for. */
export interface Scope {
  readonly ref: Value;
  readonly fragments: {
    get(name: string): Fragment | undefined;
    keys(): Iterable<string>;
  };
}

export interface ExpansionOptions extends Limits, JsonOptions {
  readonly dropMissing: boolean;
}

export function unknownFragment(name: string, scope: Scope): string {
  return `there is no fragment ${quoted(name)}${didYouMean(name, scope.fragments.keys())}`;
}

/** The state of one expansion, with all the fragments that it calls. */
export class Expansion extends Evaluation {
  readonly dropMissing: boolean;
  /** Absent inside a fragment: its result stays a CEL value, for its caller to work with. */
  writer: JsonWriter | undefined;
  private wholeWriter: JsonWriter | undefined = undefined;
  private readonly maxBytes: number | undefined;
  readonly shared: OutputBudget | undefined;
  /** How many values have been left out because a key is missing. */
  drops = 0;
  private depth = 0;

  constructor(
    private scope: Scope,
    options: ExpansionOptions,
  ) {
    super(options);
    this.dropMissing = options.dropMissing;
    this.writer = new JsonWriter(options);
    this.maxBytes = options.maxBytes;
    this.shared = options.shared;
  }

  /** A subclass is told of each value that is left out because a key is missing. */
  dropped?(failure: Failure, site: Site): void;

  /** A value as JSON, with the lists and maps that were left empty. It counts toward the limit on output. */
  writeWhole(value: Value): Json | undefined {
    return (this.wholeWriter ??= new JsonWriter({ maxBytes: this.maxBytes, shared: this.shared })).write(value);
  }

  findFragment(name: string): Fragment {
    const fragment = this.scope.fragments.get(name);
    if (fragment === undefined) throw new Failure(unknownFragment(name, this.scope));
    return fragment;
  }

  expandFragment(fragment: Fragment, args: List): Value | undefined {
    if (this.depth >= MAX_FRAGMENT_DEPTH) {
      throw new Failure(`fragment calls are nested more than ${MAX_FRAGMENT_DEPTH} deep`, "limit");
    }
    this.charge(FRAGMENT_CALL_COST);
    const { scope, writer } = this;
    this.scope = fragment.scope;
    this.writer = undefined;
    this.depth++;
    try {
      return fragment.body.expand(this, { args, ref: fragment.scope.ref });
    } finally {
      this.scope = scope;
      this.writer = writer;
      this.depth--;
    }
  }
}
