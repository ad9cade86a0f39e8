import { unescapeStep } from "../json/pointer.js";
import { copyObject, deleteKey, getKey, isObject, keysOf, setKey, type Json, type JsonObject } from "../json/value.js";

/** Counts work, in units of about 100 ns, and throws when there has been too much. */
export interface Meter {
  /** What is copied counts toward this. */
  readonly shared?: { spend(bytes: number, containers: number): void };
  charge(units: number): void;
}

export type Container = Json[] | JsonObject;

/** A member of a container. It need not exist. */
export interface Place {
  readonly parent: Container;
  readonly key: string;
  /** How many containers enclose it. */
  readonly depth: number;
}

/**
 * Stands for a null that an operation gave as its whole value. Kubernetes tells it from the document's own nulls, and
 * reads it as an empty object.
 */
export const WRITTEN_NULL: JsonObject = Object.freeze({});

/** How many items of a list are shifted or copied for one unit. */
const ITEMS_PER_UNIT = 64;

/** A document under edit. A container is copied once, when something in it first changes. */
export class Draft {
  /** Our copies, each with the most members that it has had. */
  private readonly copies = new Map<Container, number>();

  constructor(
    public root: Json,
    readonly meter: Meter,
    readonly fail: (message: string) => never,
  ) {}

  /** Where a pointer leads. What stands before its first slash is ignored, as in Kubernetes. */
  locate(pointer: string, field: "path" | "from", purpose: "read" | "write"): Place {
    this.meter.charge(20 + pointer.length);
    const steps = pointer.split("/").slice(1);
    const keys = steps.map(unescapeStep);
    const last = keys.pop() ?? this.fail(`'${field}' must name a member, as in /metadata/labels`);
    const enter = (value: Json | undefined, step: number): Container => {
      const usable = typeof value === "object" && value !== null && (purpose === "read" || value !== WRITTEN_NULL);
      if (usable) return purpose === "write" ? this.own(value) : value;
      const problem = value === undefined ? "does not exist" : "is not an object or a list";
      return this.fail(`'${field}' leads through /${steps.slice(0, step).join("/")}, which ${problem}`);
    };
    let parent = (this.root = enter(this.root, 0));
    keys.forEach((key, index) => {
      const place = { parent, key, depth: index + 1 };
      const found = this.get(place);
      parent = enter(found, index + 1);
      if (parent !== found) this.set(place, parent);
    });
    return { parent, key: last, depth: steps.length };
  }

  /** A key may be missing, but an index may not. */
  get({ parent, key }: Place): Json | undefined {
    return Array.isArray(parent) ? parent[this.index(key, parent.length)] : getKey(parent, key);
  }

  set({ parent, key }: Place, value: Json): void {
    if (Array.isArray(parent)) {
      parent[this.index(key, parent.length)] = value;
      return;
    }
    if (!Object.hasOwn(parent, key)) this.copies.set(parent, this.copies.get(parent)! + 1);
    setKey(parent, key, value);
  }

  insert(place: Place, value: Json): void {
    const { parent, key } = place;
    if (!Array.isArray(parent)) return this.set(place, value);
    const index = key === "-" ? parent.length : this.index(key, parent.length + 1);
    this.chargeForItems(parent.length - index);
    parent.splice(index, 0, value);
  }

  remove({ parent, key }: Place): Json {
    if (Array.isArray(parent)) {
      const index = this.index(key, parent.length);
      this.chargeForItems(parent.length - index);
      return parent.splice(index, 1)[0]!;
    }
    const value = getKey(parent, key);
    if (value === undefined) this.fail(`there is no '${key}' to remove`);
    // An object with numeric keys keeps a list of them, which is searched.
    this.meter.charge(1 + (this.copies.get(parent)! >> 3));
    deleteKey(parent, key);
    return value;
  }

  finish(): Json {
    for (const copy of this.copies.keys()) {
      if (Array.isArray(copy)) copy.forEach((item, index) => item === WRITTEN_NULL && (copy[index] = null));
      else for (const key of keysOf(copy)) if (copy[key] === WRITTEN_NULL) setKey(copy, key, null);
    }
    return this.root === WRITTEN_NULL ? null : this.root;
  }

  private own(container: Container): Container {
    if (this.copies.has(container)) return container;
    const size = isObject(container) ? Object.keys(container).length : container.length;
    if (isObject(container)) this.meter.charge(2 + 3 * size);
    else this.chargeForItems(size);
    const copy = isObject(container) ? copyObject(container) : container.slice();
    this.copies.set(copy, size);
    return copy;
  }

  /** Kubernetes allows a sign and leading zeros, and counts a negative index from the end. */
  private index(key: string, count: number): number {
    if (!/^[+-]?\d+$/.test(key)) this.fail(`'${key}' is not an index of a list`);
    const index = Number(key);
    if (index >= count || index < -count) this.fail(`the index ${key} is outside the list`);
    return index < 0 ? index + count : Math.abs(index);
  }

  private chargeForItems(count: number): void {
    this.meter.charge(1 + Math.floor(count / ITEMS_PER_UNIT));
  }
}
