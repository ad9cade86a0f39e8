import type { Alias, Node, ParsedNode, YAMLMap, YAMLSeq } from "yaml";
import { parseDocuments } from "./documents.js";
import { DiagnosticError } from "./format.js";
import { TextEdits, type Addition, type Slot } from "./rewrite-edits.js";
import { getKey, isObject, jsonEquals, keysOf, type Json, type JsonObject } from "./value.js";
import { isMergeKey, parseTrees, yaml } from "./yaml-syntax.js";

/** Which items of a list are still there after a change: rising pairs of an old and a new index. */
export type Align = (before: readonly Json[], after: readonly Json[]) => readonly (readonly [number, number])[];

/** The text of a document that holds `before`, edited to hold `after`; `undefined` if that does not read back. */
export function rewrite(source: string, before: Json, after: Json, align: Align): string | undefined {
  if (jsonEquals(before, after)) return source;
  const text = source.replace(/\r\n?/g, "\n").replace(/(^|\n)\ufeff/g, "$1");
  const ended = text.endsWith("\n") ? text : `${text}\n`;
  const tree = parseTrees(ended, undefined).find(({ contents }) => yaml().isCollection(contents));
  if (tree === undefined || tree.errors.length > 0) return undefined;
  // A new block scalar swallows a comment that is indented below it; then quotes have to do.
  for (const blocks of [true, false]) {
    const edits = new TextEdits(ended, blocks);
    if (!new Rewriter(edits, tree.contents!, align).editInside(tree.contents, before, after)) return undefined;
    const result = source.includes("\r\n") ? edits.result().replaceAll("\n", "\r\n") : edits.result();
    if (readsAs(result, after)) return result;
  }
  return undefined;
}

export function readsAs(text: string, value: Json): boolean {
  try {
    const documents = parseDocuments(text);
    return documents.length === 1 && jsonEquals(documents[0]!.value, value);
  } catch (error) {
    if (error instanceof DiagnosticError) return false;
    throw error;
  }
}

function nodesIn(root: unknown): Node[] {
  const nodes: Node[] = [];
  yaml().visit(root as Node, { Node: (_, node) => void nodes.push(node) });
  return nodes;
}

/** Walks in the order of the text, so it knows what became of an anchor before it meets any alias of it. */
class Rewriter {
  private readonly targets = new Map<Alias, Node>();
  /** Anchored nodes that changed or went. Their aliases are written out. */
  private readonly stale = new Set<Node | undefined>();

  constructor(
    private readonly edits: TextEdits,
    root: ParsedNode,
    private readonly align: Align,
  ) {
    const anchors = new Map<string, Node>();
    for (const node of nodesIn(root)) {
      if (yaml().isAlias(node)) this.targets.set(node, anchors.get(node.source)!);
      else if (node.anchor) anchors.set(node.anchor, node);
    }
  }

  /** False if nothing of the node can stay. */
  editInside(node: ParsedNode | null, before: Json | undefined, after: Json): boolean {
    if (yaml().isMap(node) && isObject(before) && isObject(after)) return this.map(node, before, after);
    return yaml().isSeq(node) && Array.isArray(before) && Array.isArray(after) && this.list(node, before, after);
  }

  private update(slot: Slot, before: Json | undefined, after: Json): void {
    const { node } = slot;
    const same = jsonEquals(before, after);
    if (same && !this.usesStale(node)) return;
    if (!same && node?.anchor) this.stale.add(node);
    if (this.editInside(node, before, after)) return;
    this.forget(node);
    this.edits.replace(slot, after);
  }

  private list(node: YAMLSeq.Parsed, before: Json[], after: Json[]): boolean {
    const kept = new Map(this.align(before, after));
    if (kept.size === 0) return false;
    const slots = this.edits.slotsOf(node);
    const removed = new Set<number>();
    slots.forEach((slot, index) => {
      if (kept.has(index)) return this.update(slot, before[index], after[kept.get(index)!]!);
      removed.add(index);
      this.forget(slot.node);
    });
    const sources = new Map(Array.from(kept, ([from, to]) => [to, from]));
    let last = -1;
    const additions = after.flatMap((value, index): Addition[] => {
      last = sources.get(index) ?? last;
      return sources.has(index) ? [] : [{ after: last, value }];
    });
    this.edits.reshape(slots, removed, additions);
    return true;
  }

  private map(node: YAMLMap.Parsed, before: JsonObject, after: JsonObject): boolean {
    const names = node.items.map(({ key }) => (isMergeKey(key) ? undefined : this.nameOf(key)));
    const merges = node.items.map(({ key, value }) => (isMergeKey(key) ? this.keysFrom(value) : []));
    const overridden = (name: string | undefined, index: number): boolean =>
      name !== undefined && merges.some((keys, at) => at > index && keys.includes(name));
    // A merge cannot leave a key out, and it wins over the keys above it.
    const mayMerge = !names.some(overridden) && merges.flat().every((key) => Object.hasOwn(after, key));
    const slots = this.edits.slotsOf(node);
    const removed = new Set<number>();
    const merged = new Set<string>();
    let whole = true;
    slots.forEach((slot, index) => {
      const name = names[index];
      const value = name === undefined ? undefined : getKey(after, name);
      if (value !== undefined) return this.update(slot, overridden(name, index) ? undefined : before[name!], value);
      if (name === undefined && mayMerge && !this.usesStale(slot.node)) {
        return merges[index]!.forEach((key) => merged.add(key));
      }
      whole &&= name !== undefined;
      removed.add(index);
      this.forget(slot.node);
    });
    if (removed.size === slots.length) return false;
    const additions = keysOf(after)
      .filter((key) => !names.includes(key) && !(whole && merged.has(key) && jsonEquals(before[key], after[key])))
      .map((key) => ({ after: slots.length - 1, key, value: after[key]! }));
    this.edits.reshape(slots, removed, additions);
    return true;
  }

  private resolve(node: unknown): unknown {
    return yaml().isAlias(node) ? this.targets.get(node) : node;
  }

  private nameOf(key: ParsedNode): string {
    return (this.resolve(key) as { source: string }).source;
  }

  /** The keys that merging this node gives. */
  private keysFrom(source: unknown): string[] {
    const node = this.resolve(source) as ParsedNode;
    if (yaml().isSeq(node)) return node.items.flatMap((item) => this.keysFrom(item));
    if (!yaml().isMap(node)) return [];
    return node.items.flatMap(({ key, value }) => (isMergeKey(key) ? this.keysFrom(value) : [this.nameOf(key)]));
  }

  private usesStale(root: ParsedNode | null): boolean {
    const isStale = (node: Node): boolean => yaml().isAlias(node) && this.stale.has(this.targets.get(node));
    return this.stale.size > 0 && nodesIn(root).some(isStale);
  }

  private forget(root: ParsedNode | null): void {
    for (const node of nodesIn(root)) if (node.anchor) this.stale.add(node);
  }
}
