import { isPlainKey, setKey } from "../../json/index.js";
import type { Struct } from "../library/declare.js";
import type { Item, ListLiteral, MapLiteral, StructLiteral } from "../syntax/ast.js";
import { mapKey, typeNameOf } from "../values/adopt.js";
import { Failure } from "../values/failure.js";
import { MapBuilder } from "../values/map.js";
import { EMPTIED_LIST, EMPTIED_MAP, Optional, type Value } from "../values/value.js";
import { placed } from "./dispatch.js";
import type { Evaluation } from "./evaluation.js";
import type { Planner, Step } from "./planner.js";
import { interned } from "./selects.js";

export const LIST_COST = 10;
export const MAP_COST = 30;
export const STRUCT_COST = 40;

/** Gives `undefined` for an item that is left out. */
type ItemStep = (evaluation: Evaluation) => Value | undefined;

function itemStep(planner: Planner, { value, optional }: Item): ItemStep {
  const step = planner.plan(value);
  if (!optional) return step;
  return (evaluation) => {
    const result = step(evaluation);
    if (result instanceof Optional) return result.value;
    throw new Failure(`an item marked with ? must be an optional, not ${typeNameOf(result)}`).at(value.offset);
  };
}

export function listStep(planner: Planner, { items }: ListLiteral): Step {
  const steps = items.map((item) => itemStep(planner, item));
  const empty = items.length > 0 ? EMPTIED_LIST : undefined;
  return planner.foldOrCharge(steps, LIST_COST, (evaluation) => {
    const list: Value[] = [];
    for (const step of steps) {
      const value = step(evaluation);
      if (value !== undefined) list.push(value);
    }
    return list.length === 0 ? (empty ?? list) : list;
  });
}

/** For keys that are known, distinct strings. */
function recordStep(
  names: readonly string[],
  steps: readonly ItemStep[],
): (evaluation: Evaluation) => Record<string, Value> {
  const keys = names.map(interned);
  const plain = keys.every(isPlainKey);
  return (evaluation) => {
    const record: Record<string, Value> = {};
    let emptied = keys.length > 0;
    for (let i = 0; i < keys.length; i++) {
      const value = steps[i]!(evaluation);
      if (value === undefined) continue;
      if (plain) record[keys[i]!] = value;
      else setKey(record, keys[i]!, value);
      emptied = false;
    }
    return emptied ? EMPTIED_MAP : record;
  };
}

export function mapStep(planner: Planner, { entries }: MapLiteral): Step {
  const keys = entries.map(({ key }) => planner.plan(key));
  const values = entries.map((entry) => itemStep(planner, entry));
  const names = keys.map((key) => planner.constantOf(key)).filter((key) => typeof key === "string");
  if (new Set(names).size === entries.length) return planner.foldOrCharge(values, MAP_COST, recordStep(names, values));
  return planner.foldOrCharge([...keys, ...values], MAP_COST, (evaluation) => {
    const map = new MapBuilder();
    let emptied = true;
    entries.forEach((entry, i) => {
      const key = keys[i]!(evaluation);
      const value = values[i]!(evaluation);
      if (value === undefined) return;
      emptied = false;
      try {
        if (!map.add(mapKey(key), value)) throw new Failure("the map has this key twice");
      } catch (error) {
        throw placed(error, entry.key.offset);
      }
    });
    return emptied ? EMPTIED_MAP : map.build();
  });
}

export function structStep(planner: Planner, { fields, offset }: StructLiteral, struct: Struct): Step {
  const names = fields.map(({ name }) => name);
  const record = recordStep(
    names,
    fields.map((field) => itemStep(planner, field)),
  );
  planner.charge(STRUCT_COST);
  return (evaluation) => {
    const values = record(evaluation);
    try {
      return struct.create(values, evaluation);
    } catch (error) {
      throw placed(error, offset);
    }
  };
}
