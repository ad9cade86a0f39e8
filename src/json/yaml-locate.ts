import type { Document, ParsedNode, Scalar } from "yaml";
import type { Place } from "./diagnostic.js";
import { offsetInBlock, offsetInString } from "./string-offset.js";
import { isMergeKey, yaml } from "./yaml-syntax.js";

interface Entry {
  readonly key: ParsedNode;
  readonly value: ParsedNode | null;
}

/** The offset of a place in a valid document. An alias leads to its anchor, where the text is. */
export function findInYaml(text: string, tree: Document.Parsed, { path, key, offset }: Place): number {
  let node = tree.contents!;
  for (const [index, step] of path.entries()) {
    const entry = typeof step === "number" ? findItem(tree, node, step) : findKey(tree, node, step);
    if (entry === undefined) return node.range[0];
    node = key && index === path.length - 1 ? entry.key : (entry.value ?? entry.key);
  }
  const target = follow(tree, node);
  if (offset === undefined || !yaml().isScalar(target)) return node.range[0];
  return target.range[0] + offsetInScalar(text.slice(target.range[0], target.range[1]), target, offset);
}

function follow(tree: Document.Parsed, node: ParsedNode | null): ParsedNode | null {
  return yaml().isAlias(node) ? (node.resolve(tree) as ParsedNode) : node;
}

function findItem(tree: Document.Parsed, parent: ParsedNode, index: number): Entry | undefined {
  const list = follow(tree, parent);
  const item = yaml().isSeq(list) ? list.items[index] : undefined;
  return item && { key: item, value: item };
}

function findKey(tree: Document.Parsed, parent: ParsedNode | null, name: string): Entry | undefined {
  const map = follow(tree, parent);
  if (!yaml().isMap(map)) return undefined;
  for (const entry of map.items.toReversed()) {
    if (isMergeKey(entry.key)) {
      for (const source of yaml().isSeq(entry.value) ? entry.value.items : [entry.value]) {
        const merged = findKey(tree, source, name);
        if (merged) return merged;
      }
    } else {
      const key = follow(tree, entry.key);
      if (yaml().isScalar(key) && key.source === name) return entry;
    }
  }
  return undefined;
}

function offsetInScalar(source: string, scalar: Scalar.Parsed, offset: number): number {
  if (scalar.type === "PLAIN") return offsetInString(source, "", offset);
  const [quote] = source;
  if (quote === '"' || quote === "'") return 1 + offsetInString(source.slice(1, -1), quote, offset);
  return offsetInBlock(source, scalar.source, offset);
}
