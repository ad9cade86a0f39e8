import { Optional, type Bindings, type Value } from "../cel/index.js";
import { EMPTIED_LIST, EMPTIED_MAP, fail, Failure, JsonWriter, Kind, kindOf } from "../cel/internal.js";
import { adopt, quoted, traversal, typeNameOf } from "../cel/internal.js";
import { getKey, isPlainKey, setKey } from "../json/index.js";
import type { Expansion, Part } from "./expansion.js";
import type { Expression } from "./expression.js";
import { Removal } from "./library.js";
import { sited, type Site } from "./site.js";

/** Runs an expression and hands its value to `finish`. A missing key, where they are dropped, gives nothing. */
function leaf<T>(
  { plan, site }: Expression,
  finish: (value: Value, expansion: Expansion) => T | undefined,
): (expansion: Expansion, bindings: Bindings) => T | undefined {
  return (expansion, bindings) => {
    try {
      return finish(expansion.run(plan, bindings), expansion);
    } catch (error) {
      if (error instanceof Removal) return undefined;
      if (!(error instanceof Failure && error.code === "missing" && expansion.dropMissing)) throw sited(error, site);
      expansion.drops++;
      expansion.dropped?.(error, site);
      return undefined;
    }
  };
}

function contentOf(value: Value): Value | undefined {
  return value instanceof Optional ? value.value : value;
}

function asValue(value: Value, { writer }: Expansion): Value | undefined {
  return writer === undefined ? contentOf(value) : writer.write(value);
}

function asText(value: Value): string | undefined {
  const content = contentOf(value);
  if (content === undefined || typeof content === "string") return content;
  // Text such as "null" in the middle of an image's name is never what was meant.
  const scalar = (kindOf(adopt(content)) & (Kind.Null | Kind.List | Kind.Map)) === 0;
  const json = scalar ? new JsonWriter().write(content) : null;
  if (json === undefined) return undefined;
  if (typeof json === "object" || typeof json === "symbol") {
    fail(`a value of type ${typeNameOf(content)} cannot be part of a string`);
  }
  return String(json);
}

export function expressionPart(expression: Expression): Part {
  return leaf(expression, asValue);
}

export function literalPart(value: Value): Part {
  return (expansion) => asValue(value, expansion);
}

/** Text with expressions in it. If any of them is left out, so is the whole. */
export function textPart(segments: readonly (string | Expression)[], site: Site): Part {
  const pieces = segments.map((segment) =>
    typeof segment === "string" ? (): string => segment : leaf(segment, asText),
  );
  return (expansion, bindings) => {
    const texts = pieces.map((piece) => piece(expansion, bindings));
    if (texts.includes(undefined)) return undefined;
    const length = texts.reduce((sum, text) => sum + text!.length, 0);
    try {
      expansion.charge(traversal(length));
      expansion.writer?.spend(length + 2);
    } catch (error) {
      throw sited(error, site);
    }
    return texts.join("");
  };
}

/** What remains of a list or map whose contents were all left out. */
function emptied(marker: Value, { writer }: Expansion): Value | undefined {
  return writer === undefined ? marker : writer.write(marker);
}

export function listPart(items: readonly Part[]): Part {
  return (expansion, bindings) => {
    expansion.charge(1 + items.length);
    expansion.writer?.spend(1 + items.length);
    const list: Value[] = [];
    for (const item of items) {
      const value = item(expansion, bindings);
      if (value !== undefined) list.push(value);
    }
    return list.length === 0 && items.length > 0 ? emptied(EMPTIED_LIST, expansion) : list;
  };
}

export interface Property {
  /** A key with expressions in it is a part that gives text. */
  readonly key: string | Part;
  readonly value: Part;
  readonly site: Site;
}

export function mapPart(properties: readonly Property[]): Part {
  const names = properties.map(({ key }) => key).filter((key) => typeof key === "string");
  const plain = new Set(names).size === properties.length && names.every(isPlainKey);
  const bytes = names.reduce((sum, name) => sum + name.length + 4, 1);
  return (expansion, bindings) => {
    expansion.charge(1 + properties.length);
    expansion.writer?.spend(bytes);
    const map: Record<string, Value> = {};
    let empty = true;
    for (const { key, value, site } of properties) {
      const name = typeof key === "string" ? key : (key(expansion, bindings) as string | undefined);
      const item = name === undefined ? undefined : value(expansion, bindings);
      if (name === undefined || item === undefined) continue;
      if (plain) map[name] = item;
      else if (getKey(map, name) === undefined) setKey(map, name, item);
      else throw sited(new Failure(`two keys expand to the same text: ${quoted(name)}`), site);
      empty = false;
    }
    return empty && properties.length > 0 ? emptied(EMPTIED_MAP, expansion) : map;
  };
}
