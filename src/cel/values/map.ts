import { getKey, keysOf, normalizeInteger, setKey } from "../../json/index.js";
import { CelObject, Kind, Uint, WholeDouble, type List, type Meter, type StringMap, type Value } from "./value.js";

export type MapValue = StringMap | KeyedMap;

type LookupKey = string | boolean | number | bigint;

/** Numbers that are equal share one lookup key, whatever their types. */
function lookupKey(key: Value): LookupKey | undefined {
  if (typeof key === "string" || typeof key === "boolean") return key;
  const number = key instanceof Uint || key instanceof WholeDouble ? key.value : key;
  if (typeof number === "bigint") return normalizeInteger(number);
  if (typeof number !== "number" || !Number.isInteger(number)) return undefined;
  return Number.isSafeInteger(number) ? number : BigInt(number);
}

/** A map with a key that is not a string. */
export class KeyedMap extends CelObject {
  readonly entries = new Map<LookupKey | undefined, readonly [Value, Value]>();

  get typeName(): string {
    return "map";
  }

  override get kind(): number {
    return Kind.Map;
  }

  override field(name: string): Value | undefined {
    return mapGet(this, name);
  }
}

export function mapGet(map: MapValue, key: Value): Value | undefined {
  if (map instanceof KeyedMap) return map.entries.get(lookupKey(key))?.[1];
  return typeof key === "string" ? getKey(map, key) : undefined;
}

/** JavaScript can neither count nor walk an object's keys without listing them all, so that is charged. */
export function mapKeys(map: MapValue, meter: Meter): List {
  const keys = meter.keyLists?.get(map) ?? listKeys(map, meter);
  meter.charge(keys.length >> 2);
  return keys;
}

/** Up to this many keys are quick to list. */
const FEW_KEYS = 16;

function listKeys(map: MapValue, meter: Meter): List {
  const keys = map instanceof KeyedMap ? Array.from(map.entries.values(), ([key]) => key) : presentKeys(map);
  if (keys.length <= FEW_KEYS) return keys;
  meter.effort(2 * keys.length);
  if (meter.keyLists !== undefined) (meter.keyLists ??= new WeakMap()).set(map, keys);
  return keys;
}

/** A caller's own object may hold `undefined`, which counts as absent. */
function presentKeys(map: StringMap): readonly string[] {
  const keys = keysOf(map);
  for (const key of keys) {
    if (map[key] === undefined) return keys.filter((each) => map[each] !== undefined);
  }
  return keys;
}

/** Builds a plain object for as long as every key is a string. */
export class MapBuilder {
  private plain: Record<string, Value> = {};
  private keyed: KeyedMap | undefined = undefined;

  /** Adds an entry, unless the key is there already. The key must be a string, a bool or an integer. */
  add(key: Value, value: Value): boolean {
    if (mapGet(this.build(), key) !== undefined) return false;
    if (this.keyed === undefined && typeof key === "string") {
      setKey(this.plain, key, value);
      return true;
    }
    if (this.keyed === undefined) {
      this.keyed = new KeyedMap();
      for (const name of keysOf(this.plain)) this.keyed.entries.set(name, [name, this.plain[name]!]);
    }
    this.keyed.entries.set(lookupKey(key), [key, value]);
    return true;
  }

  build(): MapValue {
    return this.keyed ?? this.plain;
  }
}
