/**
 * JSON without loss. An integer is a `number` while it is safe and a `bigint` beyond that.
 *
 * Objects are plain, so the output of `JSON.parse` is used as it is. JavaScript lists keys such as "10" first and
 * treats `__proto__` specially, so read and write keys that come from users with the functions below.
 */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}

/** The keys and indexes that lead from a root to a value. */
export type Path = readonly (string | number)[];

/** How deeply data may nest. It keeps every recursive walk well inside the stack. */
export const MAX_DEPTH = 1000;

const HIGHEST_INDEX = 2 ** 32 - 2;

/** From so many keys on, V8 parses an object into a hash table. */
const HASHED_KEYS = 128;

const ORDER = Symbol("key order");

/** An object that has a key which JavaScript would move carries its true order. */
type Ordered<T> = Record<string, T> & { [ORDER]?: string[] };

function startsWithDigit(key: string): boolean {
  const code = key.charCodeAt(0);
  return code >= 48 && code <= 57;
}

/** Whether plain assignment, `object[key] = value`, is enough for this key. */
export function isPlainKey(key: string): boolean {
  return !startsWithDigit(key) && key !== "__proto__";
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The keys in the order in which they were set. */
export function keysOf<T>(object: Readonly<Record<string, T>>): readonly string[] {
  const keys = Object.keys(object);
  const first = keys[0];
  if (first === undefined || !startsWithDigit(first)) return keys;
  const order = (object as Ordered<T>)[ORDER];
  if (order === undefined) return keys;
  // The object's owner may have added or deleted keys by plain means since.
  return [...new Set([...order.filter((key) => Object.hasOwn(object, key)), ...keys])];
}

/** An own property, never an inherited one. */
export function getKey<T>(object: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

export function setKey<T>(object: Record<string, T>, key: string, value: T): void {
  const order = (object as Ordered<T>)[ORDER];
  if (order !== undefined && !Object.hasOwn(object, key)) order.push(key);
  if (order === undefined && startsWithDigit(key)) {
    recordOrder(object, Object.keys(object).concat(Object.hasOwn(object, key) ? [] : key));
  }
  if (key === "__proto__") {
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    object[key] = value;
  }
}

export function deleteKey<T>(object: Record<string, T>, key: string): void {
  const order = (object as Ordered<T>)[ORDER];
  const index = order?.indexOf(key) ?? -1;
  if (index >= 0) order?.splice(index, 1);
  Reflect.deleteProperty(object, key);
}

/** A shallow copy with the same key order. */
export function copyObject<T>(object: Readonly<Record<string, T>>): Record<string, T> {
  if ((object as Ordered<T>)[ORDER] === undefined) return { ...object };
  const copy: Record<string, T> = {};
  for (const key of keysOf(object)) setKey(copy, key, object[key]!);
  return copy;
}

/** As `copyObject`, for an object that may have very many keys. A copy born as a hash table is then six times as quick. */
export function copyMap<T>(object: Readonly<Record<string, T>>): Record<string, T> {
  const keys = Object.keys(object);
  if (keys.length < HASHED_KEYS || (object as Ordered<T>)[ORDER] !== undefined) return copyObject(object);
  const copy = Object.create(null) as Record<string, T>;
  for (const key of keys) copy[key] = object[key]!;
  return Object.setPrototypeOf(copy, Object.prototype) as Record<string, T>;
}

function recordOrder(object: Record<string, unknown>, order: string[]): void {
  // For the key "999" V8 makes room for 1,500 values, unless the object has once had a very high index.
  if (!(HIGHEST_INDEX in object)) {
    object[HIGHEST_INDEX] = null;
    Reflect.deleteProperty(object, HIGHEST_INDEX);
  }
  Object.defineProperty(object, ORDER, { value: order });
}

/** An integer in its one right form: a `number` if it is safe. */
export function normalizeInteger(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

/** Equality by value; key order does not count. */
export function jsonEquals(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, index) => jsonEquals(item, b[index]));
  }
  if (isObject(a)) {
    if (!isObject(b)) return false;
    const keys = Object.keys(a);
    return keys.length === Object.keys(b).length && keys.every((key) => jsonEquals(a[key], getKey(b, key)));
  }
  const mixed = (typeof a === "bigint" && typeof b === "number") || (typeof a === "number" && typeof b === "bigint");
  return mixed && a == b;
}

export function nestsDeeperThan(value: Json | undefined, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => nestsDeeperThan(item, levels - 1));
}
