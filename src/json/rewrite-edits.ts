import type { ParsedNode, YAMLMap, YAMLSeq } from "yaml";
import { afterDash, afterKey, block, doubleQuoted, flow, hasEntries, newline, oneLine } from "./rewrite-print.js";
import { styleOf, type Style } from "./rewrite-print.js";
import type { Json } from "./value.js";
import { yaml } from "./yaml-syntax.js";

export type Collection = YAMLMap.Parsed | YAMLSeq.Parsed;

/** Where a pair or an item is written. */
export interface Slot {
  readonly parent: Collection;
  readonly node: ParsedNode | null;
  readonly start: number;
  /** Just after the colon or dash. */
  readonly opening: number;
  readonly end: number;
}

/** A pair or an item to add after the slot of this index; -1 is the front. */
export interface Addition {
  readonly after: number;
  readonly key?: string;
  readonly value: Json;
}

/** Changes to the text of one document, whose lines end in a line feed. */
export class TextEdits {
  private readonly edits: { start: number; end: number; text: string }[] = [];
  private readonly style: Style;

  constructor(
    private readonly text: string,
    blocks: boolean,
  ) {
    this.style = styleOf(text, blocks);
  }

  result(): string {
    let [result, at] = ["", 0];
    for (const { start, end, text } of this.edits.toSorted((a, b) => a.start - b.start)) {
      result += this.text.slice(at, Math.max(at, start)) + text;
      at = Math.max(at, end);
    }
    return result + this.text.slice(at);
  }

  slotsOf(parent: Collection): Slot[] {
    let from = parent.range[0] + (parent.flow ? 1 : 0);
    return parent.items.map((item, index) => {
      const pair = yaml().isPair<ParsedNode, ParsedNode | null>(item) ? item : undefined;
      const node = pair ? pair.value : (item as ParsedNode);
      const start = this.skip(parent.flow && index > 0 ? /(?:[\s,]|#.*)*/y : /(?:\s|#.*)*/y, from);
      const opening = pair ? this.skip(/\s*:/y, pair.key.range[1]) : start + (parent.flow ? 0 : 1);
      from = this.endOf(node, opening);
      return { parent, node, start, opening, end: from };
    });
  }

  replace(slot: Slot, value: Json): void {
    const { parent, node, start, opening, end } = slot;
    const bare = node !== null && !node.anchor && !node.tag && node.range[0] < node.range[1];
    const quoted = bare ? inSameQuotes(node, value) : undefined;
    if (quoted !== undefined) return this.edit(node!.range[0], end, quoted);
    if (parent.flow) {
      const text = this.inBrackets(parent, value);
      return bare ? this.edit(node.range[0], end, text) : this.edit(opening, end, ` ${text}`);
    }
    const column = this.column(start);
    if (yaml().isCollection(node) && node.flow && node.items.length > 0) {
      return this.edit(opening, end, ` ${flow(value, this.style)}`);
    }
    const isBlockText = yaml().isScalar(node) && node.type!.startsWith("BLOCK");
    const body = isBlockText ? /\n( +)\S/.exec(this.text.slice(node.range[0], end))?.[1] : undefined;
    const text =
      body !== undefined && !hasEntries(value)
        ? ` ${block(value, body.length, this.style)}`
        : (yaml().isMap(parent) ? afterKey : afterDash)(value, column, this.style);
    // The comment stays on the first line, where it cannot become part of a block scalar.
    const heading = isBlockText ? /^\S+([ \t]+#.*)/.exec(this.text.slice(node.range[0], end))?.[1] : undefined;
    const comment = heading ?? this.text.slice(end, this.lineEnd(end)).trimEnd();
    this.edit(
      opening,
      this.lineEnd(end),
      text.replace(/$/m, () => comment),
    );
  }

  /** At least one slot must stay. */
  reshape(slots: readonly Slot[], removed: ReadonlySet<number>, additions: readonly Addition[]): void {
    const { parent, start } = slots[0]!;
    const column = this.column(start);
    const margin = this.ownLineMargin(start);
    const between = !parent.flow ? newline(column) : margin === undefined ? `,${this.style.gap}` : `,\n${margin}`;
    const endOf = ({ end }: Slot): number => (parent.flow ? end : this.lineEnd(end));
    const add = (index: number): string[] =>
      additions.filter(({ after }) => after === index).map((addition) => this.entry(parent, column, addition));
    for (const text of add(-1)) this.edit(start, start, text + between);
    let leading = true;
    slots.forEach((slot, index) => {
      const end = endOf(slot);
      leading &&= removed.has(index);
      // What follows moves up into the place of a first entry, which may share its line with a dash.
      if (leading) this.edit(slot.start, this.skip(parent.flow ? /\s*,?\s*/y : /\s*/y, end), "");
      else if (removed.has(index))
        this.edit(parent.flow ? slots[index - 1]!.end : this.lineStart(slot.start) - 1, end, "");
      for (const text of add(index)) this.edit(end, end, between + text);
    });
  }

  private entry(parent: Collection, column: number, { key, value }: Addition): string {
    const { style } = this;
    if (!parent.flow) {
      return key === undefined
        ? `-${afterDash(value, column, style)}`
        : `${oneLine(key)}:${afterKey(value, column, style)}`;
    }
    return (key === undefined ? "" : `${flow(key, style)}:${style.gap}`) + this.inBrackets(parent, value);
  }

  private inBrackets(parent: Collection, value: Json): string {
    const margin = this.ownLineMargin(this.skip(/\s*/y, parent.range[0] + 1));
    const outer = this.ownLineMargin(parent.range[1] - 1) ?? "";
    return flow(value, this.style, margin, margin?.slice(outer.length));
  }

  /** Where the value's own text ends, before any comments and blank lines. */
  private endOf(node: ParsedNode | null, opening: number): number {
    if (node === null) return opening;
    if (yaml().isCollection(node) && !node.flow) return this.slotsOf(node).at(-1)!.end;
    const [start, end] = node.range;
    if (start === end) return this.skip(/(?:[ \t]+[&!][^\s,\]}]*)*/y, opening);
    if (!yaml().isScalar(node) || !node.type!.startsWith("BLOCK")) return end;
    const source = this.text.slice(start, end);
    return start + source.replace(/^\S*\+/.test(source) ? /\n$/ : /(?:\n *)+$/, "").length;
  }

  private edit(start: number, end: number, text: string): void {
    this.edits.push({ start, end, text });
  }

  private skip(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.text) ? pattern.lastIndex : from;
  }

  private lineStart(at: number): number {
    return at === 0 ? 0 : this.text.lastIndexOf("\n", at - 1) + 1;
  }

  private lineEnd(at: number): number {
    return this.text.indexOf("\n", at);
  }

  private column(at: number): number {
    return at - this.lineStart(at);
  }

  /** The white space before a place, if nothing else is on its line before it. */
  private ownLineMargin(at: number): string | undefined {
    const before = this.text.slice(this.lineStart(at), at);
    return before.trim() === "" ? before : undefined;
  }
}

function inSameQuotes(node: ParsedNode, value: Json): string | undefined {
  if (typeof value !== "string" || !yaml().isScalar(node)) return undefined;
  if (node.type === "QUOTE_SINGLE" && /^[ -~]*$/.test(value)) return `'${value.replaceAll("'", "''")}'`;
  return node.type!.startsWith("QUOTE") ? doubleQuoted(value) : undefined;
}
