import { adopt, typeNameOf } from "../values/adopt.js";
import { Failure, quoted } from "../values/failure.js";
import { mapGet, type MapValue } from "../values/map.js";
import {
  CelObject,
  isList,
  Kind,
  kindOf,
  Optional,
  Uint,
  WholeDouble,
  type List,
  type Value,
} from "../values/value.js";

function listIndex(key: Value, offset: number): number {
  const index = key instanceof Uint || key instanceof WholeDouble ? key.value : key;
  if (typeof index === "bigint" || Number.isInteger(index)) return Number(index);
  const problem =
    typeof key === "string" ? `a list has no field ${quoted(key)}` : `a list cannot be indexed by ${typeNameOf(key)}`;
  throw new Failure(problem).at(offset);
}

function itemAt(list: List, index: number): Value | undefined {
  return index >= 0 && index < list.length ? (list[index] ?? null) : undefined;
}

/** The item or field, or `undefined` where there is none. As in Kubernetes, a scalar simply has no fields. */
function find(owner: Value, key: Value, offset: number): Value | undefined {
  if (isList(owner)) return itemAt(owner, listIndex(key, offset));
  if (kindOf(owner) === Kind.Map) return mapGet(owner as MapValue, key);
  return owner instanceof CelObject && typeof key === "string" ? owner.field?.(key) : undefined;
}

function showKey(key: Value): string {
  if (typeof key === "string") return /^[\w./-]{1,80}$/.test(key) ? key : quoted(key);
  return String(key instanceof Uint || key instanceof WholeDouble ? key.value : key);
}

function notFound(owner: Value, key: Value, offset: number): Failure {
  if (isList(owner)) {
    return new Failure(`index out of bounds: ${showKey(key)}`, listIndex(key, offset) < 0 ? "error" : "missing");
  }
  const hasKeys =
    owner === null || kindOf(owner) === Kind.Map || (owner instanceof CelObject && owner.field !== undefined);
  if (hasKeys) return new Failure(`no such key: ${showKey(key)}`, "missing");
  return new Failure(`no such key: ${showKey(key)} (a value of type ${typeNameOf(owner)} has none)`);
}

/** The value, if it is of a type that can stand between brackets. */
export function indexKey(value: Value, offset: number): Value {
  const key = adopt(value);
  if (kindOf(key) & (Kind.String | Kind.Int | Kind.Uint | Kind.Double | Kind.Bool)) return key;
  throw new Failure(`a key or index cannot be of type ${typeNameOf(key)}`).at(offset);
}

/** `operand.key` and `operand[key]`. After an optional, the access is optional too. */
export function access(operand: Value, key: Value, offset: number): Value {
  if (operand instanceof Optional) return accessOptional(operand, key, offset);
  const owner = adopt(operand);
  const found = find(owner, key, offset);
  if (found === undefined) throw notFound(owner, key, offset).at(offset);
  return found;
}

/** `operand.?key` and `operand[?key]` */
export function accessOptional(operand: Value, key: Value, offset: number): Optional {
  const content = operand instanceof Optional ? operand.value : operand;
  if (content === undefined) return Optional.NONE;
  const owner = adopt(content);
  if (owner instanceof CelObject && typeof key === "string" && owner.hasField?.(key) === false) return Optional.NONE;
  return Optional.of(find(owner, key, offset));
}

/** `has(operand.field)` */
export function hasField(operand: Value, field: string, offset: number): boolean {
  const content = operand instanceof Optional ? operand.value : operand;
  if (content === undefined) return false;
  const owner = adopt(content);
  if (owner instanceof CelObject && owner.hasField !== undefined) return owner.hasField(field);
  return find(owner, field, offset) !== undefined;
}
