import type { Comprehension, Expr } from "../syntax/ast.js";
import { adopt, mapKey, typeNameOf } from "../values/adopt.js";
import { fail, Failure } from "../values/failure.js";
import { MapBuilder, mapGet, mapKeys, type MapValue } from "../values/map.js";
import { isList, Kind, kindOf, type List, type Meter, type Value } from "../values/value.js";
import { placed } from "./dispatch.js";
import type { Evaluation } from "./evaluation.js";
import { LIST_COST } from "./literals.js";
import { holdBack, notBool } from "./logic.js";
import { shapeOf, type LoopShape } from "./loop-shape.js";
import type { Planner, Region, Step } from "./planner.js";

type Shape<K> = Extract<LoopShape, { kind: K }>;

/** The source of a loop's items, and the variables that take them. */
class Range {
  constructor(
    private readonly step: Step,
    private readonly offset: number,
    private readonly first: number,
    private readonly second: number | undefined,
  ) {}

  evaluate(evaluation: Evaluation): List | MapValue {
    const range = adopt(this.step(evaluation));
    if (isList(range) || kindOf(range) === Kind.Map) return range as List | MapValue;
    throw new Failure(`expected a list or a map but found ${typeNameOf(range)}`).at(this.offset);
  }

  /** Sets the variables for one turn. */
  bind({ locals }: Evaluation, range: List | MapValue, items: List, index: number): void {
    const item = items[index] ?? null;
    if (this.second === undefined) {
      locals[this.first] = item;
    } else {
      locals[this.first] = range === items ? index : item;
      locals[this.second] = range === items ? item : mapGet(range as MapValue, item);
    }
  }
}

function itemsOf(range: List | MapValue, meter: Meter): List {
  return isList(range) ? range : mapKeys(range, meter);
}

// Each shape charges what Kubernetes does for the parts of the expansion that it does not run.

export function loopStep(planner: Planner, loop: Comprehension): Step {
  const shape = shapeOf(loop);
  if (shape.kind === "bind") return bindStep(planner, loop);
  const source = planner.plan(loop.range);
  if (shape.kind === "general") return generalStep(planner, loop, source);
  planner.charge(1);
  return withVariables(planner, loop, source, (range) => {
    if (shape.kind === "quantifier") return quantifierStep(planner, range, shape);
    return shape.kind === "collect" ? collectStep(planner, range, shape) : insertStep(planner, range, shape);
  });
}

function withVariables<T>(planner: Planner, loop: Comprehension, source: Step, body: (range: Range) => T): T {
  return planner.withLocal(loop.variable, (first) => {
    const planBody = (second?: number): T => body(new Range(source, loop.range.offset, first, second));
    return loop.variable2 === undefined ? planBody() : planner.withLocal(loop.variable2, planBody);
  });
}

/** The value is worked out when it is first read, if ever. */
function bindStep(planner: Planner, { accumulator, init, result }: Comprehension): Step {
  const planBody = (slot: number): Step => {
    const body = planner.plan(result);
    return (evaluation) => {
      evaluation.locals[slot] = undefined;
      return body(evaluation);
    };
  };
  return planner.withLocal(accumulator, planBody, planner.branch(init));
}

function quantifierStep(planner: Planner, source: Range, { decisive, test }: Shape<"quantifier">): Step {
  const { step, cost } = planner.region(test, decisive ? 4 : 3);
  return (evaluation) => {
    const range = source.evaluate(evaluation);
    const items = itemsOf(range, evaluation);
    let held: Failure | undefined;
    for (let i = 0; i < items.length; i++) {
      evaluation.charge(cost);
      source.bind(evaluation, range, items, i);
      try {
        const verdict = step(evaluation);
        if (verdict === decisive) return decisive;
        if (verdict !== !decisive) throw notBool(verdict, test.offset);
      } catch (error) {
        held = holdBack(held, error, evaluation);
      }
    }
    if (held !== undefined) throw held;
    return !decisive;
  };
}

/** Whether a turn of the loop goes on. Even a constant filter costs something, or nested loops would be free. */
function filterOf(planner: Planner, filter: Expr | undefined): ((evaluation: Evaluation) => boolean) | undefined {
  if (filter === undefined) return undefined;
  const region = planner.region(filter);
  const cost = Math.max(1, region.cost);
  return (evaluation) => {
    evaluation.charge(cost);
    const verdict = region.step(evaluation);
    if (typeof verdict !== "boolean") throw notBool(verdict, filter.offset);
    return verdict;
  };
}

function collectStep(planner: Planner, source: Range, shape: Shape<"collect">): Step {
  const filter = filterOf(planner, shape.filter);
  const { step, cost } = planner.region(shape.item, shape.item.kind === "literal" ? 2 : 2 + LIST_COST);
  return (evaluation) => {
    const range = source.evaluate(evaluation);
    const items = itemsOf(range, evaluation);
    const result: Value[] = [];
    for (let i = 0; i < items.length; i++) {
      source.bind(evaluation, range, items, i);
      if (filter !== undefined && !filter(evaluation)) continue;
      evaluation.charge(cost);
      result.push(step(evaluation));
    }
    return result;
  };
}

/** Adds a key and a value, or with no value every entry of a map. */
export function insertEntry(map: MapBuilder, keyOrMap: Value, value: Value | undefined, meter: Meter): void {
  if (value !== undefined) {
    meter.effort(4);
    if (!map.add(mapKey(keyOrMap), value)) fail("insert failed: the key is in the map already");
    return;
  }
  const entries = adopt(keyOrMap) as MapValue;
  if (kindOf(entries) !== Kind.Map) fail(`no such overload: expected a map but found ${typeNameOf(entries)}`);
  const keys = mapKeys(entries, meter);
  meter.charge(keys.length >> 1);
  for (const key of keys) insertEntry(map, key, mapGet(entries, key), meter);
}

function insertStep(planner: Planner, source: Range, shape: Shape<"insert">): Step {
  const filter = filterOf(planner, shape.filter);
  const [first, second] = shape.entry.map((part) => planner.region(part)) as [Region, Region?];
  const cost = 2 + first.cost + (second?.cost ?? 0);
  return (evaluation) => {
    const range = source.evaluate(evaluation);
    const items = itemsOf(range, evaluation);
    const result = new MapBuilder();
    for (let i = 0; i < items.length; i++) {
      source.bind(evaluation, range, items, i);
      if (filter !== undefined && !filter(evaluation)) continue;
      evaluation.charge(cost);
      try {
        insertEntry(result, first.step(evaluation), second?.step(evaluation), evaluation);
      } catch (error) {
        throw placed(error, shape.entry[0]!.offset);
      }
    }
    return result.build();
  };
}

/** Any comprehension, as the language defines it. The accumulator may hold an error that a later turn absorbs. */
function generalStep(planner: Planner, loop: Comprehension, source: Step): Step {
  const init = planner.plan(loop.init);
  return planner.withLocal("@error", (errorSlot) => {
    const rethrow: Step = (evaluation) => {
      throw evaluation.locals[errorSlot] as unknown as Failure;
    };
    const planLoop = (slot: number): Step => {
      const [variables, condition, turn] = withVariables(
        planner,
        loop,
        source,
        (range) => [range, planner.region(loop.condition), planner.region(loop.step)] as const,
      );
      const cost = Math.max(1, condition.cost + turn.cost);
      const result = planner.plan(loop.result);
      return (evaluation) => {
        const { locals } = evaluation;
        const range = variables.evaluate(evaluation);
        const items = itemsOf(range, evaluation);
        locals[slot] = init(evaluation);
        for (let i = 0; i < items.length; i++) {
          evaluation.charge(cost);
          variables.bind(evaluation, range, items, i);
          if (condition.step(evaluation) === false) break;
          try {
            locals[slot] = turn.step(evaluation);
          } catch (error) {
            const held = locals[slot] === undefined ? (locals[errorSlot] as unknown as Failure) : undefined;
            locals[errorSlot] = holdBack(held, error, evaluation) as unknown as Value;
            locals[slot] = undefined;
          }
        }
        return result(evaluation);
      };
    };
    return planner.withLocal(loop.accumulator, planLoop, rethrow);
  });
}
