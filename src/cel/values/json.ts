import { getKey, keysOf, MAX_DEPTH, setKey, type Json, type JsonObject } from "../../json/index.js";
import { adopt, typeNameOf } from "./adopt.js";
import { encodeBase64 } from "./bytes.js";
import { fail, Failure, quoted } from "./failure.js";
import { KeyedMap } from "./map.js";
import type { OutputBudget } from "./output-budget.js";
import {
  CelObject,
  EMPTIED_LIST,
  EMPTIED_MAP,
  isList,
  isPlainMap,
  Optional,
  Uint,
  type List,
  type StringMap,
  type Value,
} from "./value.js";

export interface JsonOptions {
  /** Roughly how many bytes of JSON may be written in all. Shared lists can make a small value a huge text. */
  readonly maxBytes?: number;
  /** Leave out a list or map whose contents were all left out. */
  readonly prune?: boolean;
  /** What is written counts toward this too. */
  readonly shared?: OutputBudget;
}

/** The longest string that V8 makes is about twice this. */
const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;

const NOT_A_BYTE_EACH = /[^ !#-[\]-~]/;

/** Up to here escapes are not looked for, which spares usual outputs the time and errs by a few KiB at most. */
const ROUGH_BYTES = 1024;

/** Copies values into JSON. `undefined` means that the value is left out. */
export class JsonWriter {
  readonly prune: boolean;
  private readonly maxBytes: number;
  private readonly shared: OutputBudget | undefined;
  private bytes = 0;

  constructor(options: JsonOptions = {}) {
    this.prune = options.prune ?? false;
    this.maxBytes = options.maxBytes ?? DEFAULT_MAX_BYTES;
    this.shared = options.shared;
  }

  spend(bytes: number, containers: number = 0): void {
    if ((this.bytes += bytes) > this.maxBytes) {
      throw new Failure(`the output is larger than the limit of ${this.maxBytes} bytes`, "limit");
    }
    this.shared?.spend(bytes, containers);
  }

  write(value: Value, depth: number = 0): Json | undefined {
    if (typeof value === "string") {
      this.spend(this.printedBytes(value));
      return value;
    }
    if (depth > MAX_DEPTH) fail(`the output is nested more than ${MAX_DEPTH} levels deep`);
    if (isPlainMap(value)) return this.writeMap(value, depth);
    if (isList(value)) return this.writeList(value, depth);
    const adopted = scalarOf(adopt(value));
    if (typeof adopted === "object" && adopted !== null) return this.writeObject(adopted, depth);
    if (typeof adopted === "number" && !Number.isFinite(adopted)) fail(`${adopted} cannot be written as JSON`);
    this.spend(String(adopted).length);
    return adopted;
  }

  /** With its quotes. An escape makes six bytes of one character. */
  private printedBytes(text: string): number {
    const exact = this.bytes + text.length > ROUGH_BYTES && NOT_A_BYTE_EACH.test(text);
    return exact ? Buffer.byteLength(JSON.stringify(text)) : text.length + 2;
  }

  private writeObject(value: Value & object, depth: number): Json | undefined {
    if (value instanceof Optional) return value.value === undefined ? undefined : this.write(value.value, depth + 1);
    if (value instanceof Uint8Array) return this.write(encodeBase64(value));
    if (value instanceof KeyedMap) return this.writeMap(withStringKeys(value), depth);
    if (isList(value)) return this.writeList(value, depth);
    if (!(value instanceof CelObject)) return this.writeMap(value, depth);
    if (value.toJson === undefined) fail(`a value of type ${value.typeName} cannot be written as JSON`);
    const json = value.toJson();
    if (typeof json === "string" || typeof json === "object") return this.write(json, depth);
    this.spend(String(json).length);
    return json;
  }

  private writeList(list: List, depth: number): Json[] | undefined {
    this.spend(list.length + 1, 1);
    const result: Json[] = [];
    for (const item of list) {
      const json = this.write(item, depth + 1);
      if (json !== undefined) result.push(json);
    }
    const emptied = result.length === 0 && (list.length > 0 || list === EMPTIED_LIST);
    return emptied && this.prune ? undefined : result;
  }

  private writeMap(map: StringMap, depth: number): JsonObject | undefined {
    const keys = keysOf(map);
    const result: JsonObject = {};
    let emptied = keys.length > 0 || map === EMPTIED_MAP;
    this.spend(1, 1);
    for (const key of keys) {
      this.spend(this.printedBytes(key) + 2);
      const item = map[key];
      const json = item === undefined ? undefined : this.write(item, depth + 1);
      if (json === undefined) continue;
      setKey(result, key, json);
      emptied = false;
    }
    return emptied && this.prune ? undefined : result;
  }
}

/** A large `uint` cannot go the way of other objects: its JSON would be adopted as a `uint` again. */
function scalarOf(value: Value): Value {
  return value instanceof Uint ? value.toJson() : value;
}

function withStringKeys(map: KeyedMap): StringMap {
  const result: Record<string, Value> = {};
  for (const [lookup, [key, value]] of map.entries) {
    const name = String(lookup);
    if (getKey(result, name) !== undefined) {
      fail(`two keys of a map are the same in JSON: ${quoted(name)}, once of type ${typeNameOf(key)}`);
    }
    setKey(result, name, value);
  }
  return result;
}
