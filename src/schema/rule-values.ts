import { CelObject, double, Duration, Optional, type Value } from "../cel/index.js";
import { fail, isList, type List } from "../cel/internal.js";
import { parseDuration, parseTimestamp } from "../cel/library/standard/time-text.js";
import { equals } from "../cel/values/compare.js";
import { isPlainMap, type Meter } from "../cel/values/value.js";
import { getKey, isObject, keysOf, printJson, setKey, type Json, type JsonObject } from "../json/index.js";
import { matchesFormat } from "./formats.js";
import { fingerprint, itemKey } from "./identity.js";
import type { Schema } from "./types.js";

const ESCAPES = new Map(Object.entries({ underscores: "__", dot: ".", dash: "-", slash: "/" }));

/** The property that a rule means by `a__dash__b` or `__namespace__`. */
function unescaped(name: string): string {
  return name.replace(/__([a-z]+)__/g, (_, word: string) => ESCAPES.get(word) ?? word);
}

/** An object with declared properties. Each is converted when it is first read, and a null counts as absent. */
class RuleObject extends CelObject {
  private readonly fields = new Map<string, Value>();

  constructor(
    readonly source: JsonObject,
    private readonly schema: Schema,
  ) {
    super();
  }

  get typeName(): string {
    return "object";
  }

  override field(name: string): Value | undefined {
    const key = unescaped(name);
    return this.schema.properties?.has(key) ? (this.property(key) ?? undefined) : undefined;
  }

  override equals(other: Value, meter: Meter): boolean {
    if (!(other instanceof RuleObject)) return false;
    const keys = keysOf(this.source);
    meter.charge(1 + (keys.length >> 2));
    const alike = (key: string): boolean =>
      Object.hasOwn(other.source, key) && sameValue(this.property(key), other.property(key), meter);
    return keys.length === keysOf(other.source).length && keys.every(alike);
  }

  override toJson(): Json {
    return this.source;
  }

  private property(key: string): Value {
    if (!this.fields.has(key)) {
      this.fields.set(key, ruleValue(getKey(this.source, key) ?? null, this.schema.properties?.get(key)));
    }
    return this.fields.get(key)!;
  }
}

/** For each set and keyed list, what tells its items apart. */
const identities = new WeakMap<List, (item: Value) => string>();

function identityIn({ listKeys, items }: Schema): (item: Value) => string {
  return (item) => {
    if (item instanceof Uint8Array) return item.join();
    const json = (item instanceof CelObject ? (item.toJson?.() ?? null) : item) as Json;
    if (listKeys !== undefined && isObject(json)) return itemKey(json, listKeys, items);
    return item instanceof RuleObject ? fingerprint(json) : JSON.stringify(json, plain);
  };
}

function plain(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return printJson(value);
  return value instanceof CelObject ? value.toJson?.() : value;
}

/** In `a + b` the items of `a` keep their places, those of `b` replace their equals, and the rest follow. */
function unordered(items: Value[], identity: (item: Value) => string): List {
  const concat = (other: List): List =>
    unordered([...new Map([...items, ...other].map((item) => [identity(item), item])).values()], identity);
  identities.set(items, identity);
  return Object.defineProperty(items, "concat", { value: concat });
}

function sameItems(a: List, b: List, meter: Meter): boolean {
  if (a.length !== b.length) return false;
  meter.charge(Math.ceil(a.length / 10));
  const identity = identities.get(a);
  if (identity === undefined) return a.every((item, index) => sameValue(item, b[index]!, meter));
  const own = new Map(a.map((item) => [identity(item), item]));
  return b.every((item) => {
    const match = own.get(identity(item));
    return match !== undefined && sameValue(match, item, meter);
  });
}

/** `==` in a rule: a set or keyed list on the left equals the same items in any order. */
export function sameValue(a: Value, b: Value, meter: Meter): boolean {
  if (isList(a) && isList(b)) return sameItems(a, b, meter);
  if (isPlainMap(a) && isPlainMap(b)) {
    const keys = keysOf(a);
    meter.charge(1 + (keys.length >> 2));
    const alike = (key: string): boolean => Object.hasOwn(b, key) && sameValue(a[key]!, b[key]!, meter);
    return keys.length === keysOf(b).length && keys.every(alike);
  }
  if (a instanceof Optional && b instanceof Optional && a.value !== undefined && b.value !== undefined) {
    return sameValue(a.value, b.value, meter);
  }
  return equals(a, b, meter);
}

const SECOND = 1_000_000_000n;
const UNITS: readonly (readonly [RegExp, bigint])[] = [
  [/^(ns$|nano)/, 1n],
  [/^([uµ]s$|micro)/, 1000n],
  [/^(ms$|milli)/, 1_000_000n],
  [/^(s$|sec)/, SECOND],
  [/^(m$|min)/, 60n * SECOND],
  [/^(hr?$|hour)/, 3600n * SECOND],
  [/^(d$|day)/, 86_400n * SECOND],
  [/^(wk?$|week)/, 604_800n * SECOND],
];

/** The format `duration` also allows words, as in `3 days`. */
function wordyDuration(text: string): Duration {
  let nanos = 0n;
  for (const [, count, unit] of text.toLowerCase().matchAll(/(?<!\d)(\d{1,19})\s*([a-zµ]+)/g)) {
    nanos += BigInt(count!) * (UNITS.find(([name]) => name.test(unit!))?.[1] ?? 0n);
  }
  return new Duration(nanos);
}

const PARSERS = new Map<string | undefined, (text: string) => Value | undefined>([
  ["byte", (text): Value => new Uint8Array(Buffer.from(text, "base64"))],
  ["duration", (text): Value => parseDuration(text) ?? wordyDuration(text)],
  ["date", (text): Value | undefined => parseTimestamp(`${text}T00:00:00Z`)],
  ["date-time", (text): Value | undefined => parseTimestamp(text.toUpperCase())],
]);

function textValue(text: string, { format = "" }: Schema): Value {
  const parse = PARSERS.get(format);
  if (parse === undefined) return text;
  return (matchesFormat(format, text) ? parse(text) : undefined) ?? fail(`a string is not of the format ${format}`);
}

/** The value as `self`. It throws `Failure`. */
export function ruleValue(value: Json, schema: Schema | undefined): Value {
  if (schema === undefined || value === null || typeof value === "boolean" || schema.intOrString) return value;
  if (typeof value === "string") return textValue(value, schema);
  if (Array.isArray(value)) {
    const items = value.map((item) => ruleValue(item, schema.items));
    return (schema.listType ?? "atomic") === "atomic" ? items : unordered(items, identityIn(schema));
  }
  if (!isObject(value)) return schema.type === "number" ? double(Number(value)) : value;
  if (schema.properties !== undefined) return new RuleObject(value, schema);
  const map: Record<string, Value> = {};
  for (const key of keysOf(value)) setKey(map, key, ruleValue(value[key]!, schema.additionalProperties));
  return map;
}
