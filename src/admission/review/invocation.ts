import { CelObject, type Bindings, type Value } from "../../cel/index.js";
import { Failure, typeNameOf } from "../../cel/internal.js";
import type { Json } from "../../json/index.js";
import { withDoubles } from "../../schema/index.js";
import { evaluate, Expansion, sited, TEMPLATE_COST_BUDGET, type Expression } from "../../template/index.js";
import { authorizerFor } from "../authorizer.js";
import type { LinkedTemplate } from "../compile/template-index.js";
import { namespaceOf } from "../match.js";
import type { Review } from "./context.js";

/** The API server refuses a larger object anyway. */
const MAX_OUTPUT_BYTES = 3 * 1024 * 1024;

/** Kubernetes' budget for all the match conditions of one policy. */
const CONDITIONS_COST_BUDGET = 2_500_000;

/** `variables`: each is worked out when it is first read, and its value or failure is then remembered. */
class Variables extends CelObject {
  private readonly known = new Map<string, Value | Failure>();

  constructor(
    private readonly expressions: ReadonlyMap<string, Expression>,
    private readonly expansion: Expansion,
    private readonly bindings: Bindings,
  ) {
    super();
  }

  get typeName(): string {
    return "variables";
  }

  override field(name: string): Value | undefined {
    const expression = this.expressions.get(name);
    if (expression === undefined) return undefined;
    if (!this.known.has(name)) {
      try {
        this.known.set(name, this.expansion.runApart(expression.plan, this.bindings));
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        this.known.set(name, error);
      }
    }
    const result = this.known.get(name)!;
    if (result instanceof Failure) throw sited(result, expression.site);
    return result;
  }
}

/** What expressions see, for one state of the object. What may be slow is fetched only when it is read. */
class Inputs {
  readonly object: Value;
  readonly request: Value;
  readonly ref: Value;
  readonly params: Value;
  readonly #invocation: Invocation;
  #variables: Variables | undefined;
  #oldObject: Value | undefined;

  constructor(invocation: Invocation, object: Json) {
    this.#invocation = invocation;
    this.object = invocation.visible(object);
    this.request = invocation.review.request;
    this.ref = invocation.template.scope.ref;
    this.params = invocation.params;
  }

  get data(): Value {
    return this.object;
  }

  get oldObject(): Value {
    return (this.#oldObject ??= this.#invocation.visible(this.#invocation.review.request.oldObject ?? null));
  }

  get namespaceObject(): Value {
    const { request, lookup } = this.#invocation.review;
    const name = namespaceOf(request);
    return name === undefined ? null : lookup.namespace(name);
  }

  get authorizer(): Value {
    const { review, template } = this.#invocation;
    return authorizerFor(review.request, review.lookup, template.unit.namespace);
  }

  get variables(): Value {
    const { template, expansion } = this.#invocation;
    return (this.#variables ??= new Variables(template.unit.variables, expansion, this as unknown as Bindings));
  }
}

/** One run of a template, for one of its params. Its methods throw `Failure`. */
export class Invocation {
  constructor(
    readonly review: Review,
    readonly template: LinkedTemplate,
    readonly params: Value,
    public expansion: Expansion,
  ) {}

  /** Kubernetes' own policies see an object without its schema. */
  visible(object: Json): Value {
    return this.template.unit.native ? object : withDoubles(object, this.review.schema);
  }

  /** Variables start anew with each, and for Kubernetes' own policies so does the budget. */
  bindingsFor(object: Json): Bindings {
    if (this.template.unit.native) this.expansion = startExpansion(this.review, this.template);
    return new Inputs(this, object) as unknown as Bindings;
  }

  test(expression: Expression, bindings: Bindings): boolean {
    const value = evaluate(expression, this.expansion, bindings);
    if (typeof value === "boolean") return value;
    throw sited(new Failure(`expected a bool but the expression gave ${typeNameOf(value)}`), expression.site);
  }

  /** The name of a condition that is false. As in Kubernetes, such a one outweighs another's error. */
  unmetCondition(object: Json): string | undefined {
    const { conditions } = this.template.unit;
    if (conditions.length === 0) return undefined;
    const bindings = this.bindingsFor(object);
    // Kubernetes gives the conditions of its own policies no namespace.
    if (this.template.unit.native) Object.defineProperty(bindings, "namespaceObject", { value: null });
    const ceiling = this.expansion.cost + CONDITIONS_COST_BUDGET;
    let held: Failure | undefined;
    for (const { name, test } of conditions) {
      try {
        const met = this.test(test, bindings);
        this.review.options.trace?.condition(this.template.unit, name, test, bindings, met);
        if (!met) return name;
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        held ??= error;
      }
      if (this.expansion.cost > ceiling)
        throw new Failure(`the cost budget of ${CONDITIONS_COST_BUDGET} for matchConditions is exceeded`, "limit");
    }
    if (held !== undefined) throw held;
    return undefined;
  }
}

/** One for a template with all its params, so that they share its budget. */
export function startExpansion({ options, output }: Review, { scope, unit }: LinkedTemplate): Expansion {
  const settings = {
    dropMissing: unit.spec.missingKeys !== "Error",
    prune: true,
    maxBytes: MAX_OUTPUT_BYTES,
    shared: output,
    budget: TEMPLATE_COST_BUDGET,
    deadline: options.deadline,
  };
  return options.trace?.expansion(unit, scope, settings) ?? new Expansion(scope, settings);
}
