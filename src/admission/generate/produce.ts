import { Optional, type Bindings, type Value } from "../../cel/index.js";
import { adopt, fail, isList, quoted, typeNameOf, type List } from "../../cel/internal.js";
import type { JsonObject } from "../../json/index.js";
import { evaluate, type Overlay } from "../../template/index.js";
import type { CompiledSet } from "../compile/set.js";
import type { LinkedTemplate } from "../compile/template-index.js";
import type { CompiledGeneration } from "../compile/units.js";
import { findKind } from "../lookup.js";
import { namespaceOf, type Target } from "../match.js";
import { Review } from "../review/context.js";
import { explain, explainDiagnostic, handlesSecrets } from "../review/errors.js";
import { Invocation, startExpansion } from "../review/invocation.js";
import { Suspension, type LiveLookup } from "../review/live.js";
import { collectParams } from "../review/params.js";
import { atSite } from "../review/patchers.js";
import { matches } from "../review/run-template.js";
import type { Trace } from "../review/trace.js";
import { toGenerated, type Generated } from "./target.js";
import { storedAsRequest } from "./triggers.js";

/** What a template makes of one stored object: nothing, if it does not match. After an error nothing can be told. */
export type Production =
  | {
      readonly resources: readonly Generated[];
      readonly params: readonly Value[];
      readonly secret: boolean;
      readonly error?: undefined;
    }
  | { readonly error: string };

/** One trigger must not be able to flood the cluster. */
const MAX_RESOURCES = 1000;

/** No object's expansion may hold up the reviews for long. */
const TIME_LIMIT_MS = 1000;

function itemsOf({ expansion }: Invocation, { forEach }: CompiledGeneration, bindings: Bindings): List {
  if (forEach === undefined) return [null];
  // A missing key is an error here whatever `missingKeys` says, since an empty list would delete everything.
  const value = evaluate(forEach, expansion, bindings);
  const items = adopt(value instanceof Optional ? (value.value ?? []) : value);
  return isList(items) ? items : fail(`forEach must give a list, not ${typeNameOf(items)}`);
}

function expandRule(invocation: Invocation, entry: CompiledGeneration, found: Map<string, Generated>): void {
  const { review, template, expansion } = invocation;
  const bindings = invocation.bindingsFor(review.object);
  const kind = findKind(review.set.catalog, entry.spec);
  const placement = { fallback: review.request.namespace ?? "", tenant: template.unit.namespace };
  for (const item of itemsOf(invocation, entry, bindings)) {
    const { drops } = expansion;
    const value = entry.body.expand(expansion, Object.assign(bindings, { item })) as Overlay | undefined;
    if (value === undefined && expansion.drops > drops)
      fail("the whole resource was left out because a key is missing");
    if (value === undefined) continue;
    const generated = toGenerated(entry.spec, kind, value, placement);
    if (found.has(generated.key)) fail(`one resource is generated twice: ${quoted(generated.key)}`);
    if (found.set(generated.key, generated).size > MAX_RESOURCES)
      fail(`more than ${MAX_RESOURCES} resources are generated from one object`);
  }
}

function attempt(review: Review, template: LinkedTemplate): Production {
  const { unit, fault } = template;
  const { request, object } = review;
  const nothing = { resources: [], params: [], secret: handlesSecrets(review, unit) };
  if (unit.namespace !== undefined && unit.namespace !== namespaceOf(request)) return nothing;
  if (!matches(review, unit, "generate")) return nothing;
  if (fault !== undefined) return { error: explainDiagnostic(unit, fault).summary };
  const params = collectParams(review, unit);
  const expansion = startExpansion(review, template);
  const found = new Map<string, Generated>();
  for (const each of params) {
    const invocation = new Invocation(review, template, each, expansion);
    if (invocation.unmetCondition(object) !== undefined) continue;
    for (const entry of unit.generation) atSite(entry.site, () => expandRule(invocation, entry, found));
  }
  return { ...nothing, params, resources: [...found.values()] };
}

/** The same for the controller and for `apply`. The result is a promise only if `live` had to be waited for. */
export function produce(
  set: CompiledSet,
  template: LinkedTemplate,
  resource: Target["resource"],
  object: JsonObject,
  live?: LiveLookup,
  trace?: Trace,
): Production | Promise<Production> {
  const options = { deadline: 0, trace };
  const review = new Review(set, storedAsRequest(template.unit, resource, object), options, live);
  const run = (): Production | Promise<Production> => {
    options.deadline = performance.now() + TIME_LIMIT_MS;
    try {
      return attempt(review, template);
    } catch (error) {
      if (error instanceof Suspension) return error.answered.then(run);
      const { unit } = template;
      const secret = handlesSecrets(review, unit) || unit.generation.some(({ spec }) => spec.kind === "Secret");
      return { error: explain(review, unit, error, secret).summary };
    }
  };
  return run();
}
