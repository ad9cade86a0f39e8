import { isMap, isScalar, isSeq, type Pair, type ParsedNode, type YAMLMap } from "yaml";
import { getKey, isObject, jsonEquals, keysOf, printJson, printYaml } from "../../json/index.js";
import type { Json, JsonObject } from "../../json/index.js";

/** A piece of a text and what takes its place. */
export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

type Entry = Pair<ParsedNode, ParsedNode | null>;

/** The least edits of a YAML or JSON text that turn the value of a map from `before` into `after`. */
export function spliceMap(source: string, map: YAMLMap.Parsed, before: JsonObject, after: JsonObject): Splice[] {
  const nameOf = ({ key }: Entry): string => (isScalar(key) ? key.source : "");
  const gone = map.items.filter((entry) => nameOf(entry) in before && !Object.hasOwn(after, nameOf(entry)));
  const added = keysOf(after).filter(
    (key) => !jsonEquals(getKey(before, key), after[key]) && !map.items.some((entry) => nameOf(entry) === key),
  );
  const inherited = keysOf(before).some((key) => !(key in after) && !gone.some((entry) => nameOf(entry) === key));
  const first = map.items[0];
  if (map.flow ? gone.length > 0 || inherited || !first : inherited) return [rewrite(source, map, after)];

  const pad = " ".repeat(columnOf(source, first!.key.range[0]));
  const entryText = (key: string): string =>
    map.flow ? `${printJson(key)}: ${printJson(after[key]!)}` : indented({ [key]: after[key]! }, pad);
  const splices = map.items.flatMap((entry, index): Splice[] => {
    const [name, start] = [nameOf(entry), entry.key.range[0]];
    const end = endOf(source, entry.value ?? entry.key);
    if (gone.includes(entry)) {
      if (added.length > 0) return [{ start, end, text: entryText(added.shift()!) }];
      if (source.slice(start - pad.length, start).trim() === "") {
        return [{ start: start - pad.length, end: Math.min(lineEnd(source, end) + 1, source.length), text: "" }];
      }
      return [{ start, end: map.items[index + 1]?.key.range[0] ?? end, text: "" }];
    }
    if (jsonEquals(getKey(before, name), getKey(after, name))) return [];
    return spliceInside(source, entry.value, before[name]!, after[name]!) ?? [{ start, end, text: entryText(name) }];
  });
  if (added.length === 0) return splices;
  const last = map.items.at(-1)!;
  const end = endOf(source, last.value ?? last.key);
  const at = map.flow ? end : lineEnd(source, end);
  const text = added.map((key) => (map.flow ? ", " : `\n${pad}`) + entryText(key)).join("");
  return [...splices, { start: at, end: at, text }];
}

/** Nothing if the node has to be written anew together with its key. */
function spliceInside(source: string, node: ParsedNode | null, before: Json, after: Json): Splice[] | undefined {
  if (isMap(node) && isObject(before) && isObject(after) && keysOf(after).length > 0) {
    return keysOf(before).length > 0 || source.trimStart().startsWith("{")
      ? spliceMap(source, node, before, after)
      : undefined;
  }
  if (isSeq(node) && Array.isArray(before) && Array.isArray(after) && after.length > 0) {
    if (after.length < before.length || (node.flow && after.length > before.length)) return undefined;
    const changes = node.items.flatMap((item, index) => {
      if (jsonEquals(before[index], after[index])) return [];
      const inside = spliceInside(source, item, before[index]!, after[index]!);
      return inside ?? [rewrite(source, item, after[index]!, node.flow)];
    });
    if (after.length === before.length) return changes;
    const [at, pad] = [lineEnd(source, endOf(source, node)), " ".repeat(columnOf(source, node.range[0]))];
    return [...changes, { start: at, end: at, text: `\n${pad}${indented(after.slice(before.length), pad)}` }];
  }
  return undefined;
}

function rewrite(source: string, node: ParsedNode, value: Json, flow: boolean = "flow" in node && !!node.flow): Splice {
  const [start] = node.range;
  const pad = " ".repeat(columnOf(source, start));
  return { start, end: endOf(source, node), text: flow ? printJson(value) : indented(value, pad) };
}

function indented(value: Json, pad: string): string {
  return printYaml(value)
    .slice(0, -1)
    .replace(/\n(?!\n)/g, `\n${pad}`);
}

/** Where a node's own text ends, before any comment and line break. */
function endOf(source: string, node: ParsedNode): number {
  if (isMap(node) && !node.flow) return endOf(source, node.items.at(-1)!.value ?? node.items.at(-1)!.key);
  if (isSeq(node) && !node.flow) return endOf(source, node.items.at(-1)!);
  return source.slice(0, node.range[1]).trimEnd().length;
}

function columnOf(source: string, offset: number): number {
  return offset - source.lastIndexOf("\n", offset - 1) - 1;
}

function lineEnd(source: string, offset: number): number {
  const end = source.indexOf("\n", offset);
  return end < 0 ? source.length : end;
}
