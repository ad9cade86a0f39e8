import type { Alias, Document, ParsedNode, Scalar, YAMLError, YAMLMap } from "yaml";
import type { Diagnostic, SourceDocument, SourceLocation } from "./diagnostic.js";
import { DiagnosticError, errorAt } from "./format.js";
import { ODD_SPACE } from "./pasted.js";
import { positionIn } from "./position.js";
import { isObject, keysOf, MAX_DEPTH, setKey, type Json, type JsonObject } from "./value.js";
import { findInYaml } from "./yaml-locate.js";
import { readPlainScalar, readTaggedScalar } from "./yaml-scalar.js";
import { isMergeKey, parseTrees, STANDARD_TAG, yaml } from "./yaml-syntax.js";

/** What aliases may add to a text, in characters: well over the 3 MiB of one Kubernetes object. */
const MAX_EXPANSION = 10_000_000;
/** What a value counts toward that, beside its characters. */
const NODE_SIZE = 16;
const TOO_DEEP = `the data is nested more than ${MAX_DEPTH} levels deep`;

const MESSAGES: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "a tab cannot indent YAML; use spaces",
  BLOCK_AS_IMPLICIT_KEY: "a value that holds ': ' must be in quotes, and the keys of one map must line up",
};

/** The documents of a YAML text that are not empty, with their values as kubectl reads them. */
export function readYaml(text: string, file: string | undefined): SourceDocument[] {
  const at = (offset: number): SourceLocation => positionIn(text, offset, file);
  const reader = new TreeReader(at);
  const values = parseTrees(text, file).map((tree) => reader.document(tree));
  if (reader.diagnostics.length > 0) throw new DiagnosticError(reader.diagnostics);
  // Trees are many times the size of their values, so they are dropped, and built again if a place is asked for.
  let trees: Document.Parsed[] | undefined;
  return values.flatMap((value, index): SourceDocument[] => {
    if (value === undefined) return [];
    return [{ value, locate: (place) => at(findInYaml(text, (trees ??= parseTrees(text, file))[index]!, place)) }];
  });
}

class TreeReader {
  readonly diagnostics: Diagnostic[] = [];
  private readonly anchors = new Map<string, ParsedNode>();
  private readonly targets = new Map<Alias, ParsedNode>();
  /** The outermost alias that is being expanded. */
  private expanding: Alias.Parsed | undefined;
  private expansion = 0;

  constructor(private readonly at: (offset: number) => SourceLocation) {}

  document({ contents, errors: [error] }: Document.Parsed): Json | undefined {
    // A document's later syntax errors mostly follow from its first.
    if (error) return this.report(error.pos[0], MESSAGES[error.code] ?? error.message.replace(/^./, lowerCase));
    if (contents === null || (contents.range[0] === contents.range[1] && !contents.tag)) return undefined;
    this.anchors.clear();
    return this.value(contents, 0);
  }

  private value(node: ParsedNode | null, depth: number): Json {
    if (node === null) return null;
    if (yaml().isAlias(node)) return this.alias(node, depth);
    this.visit(node);
    if (yaml().isScalar(node)) return this.scalar(node);
    if (depth >= MAX_DEPTH) throw errorAt(this.at(node.range[0]), TOO_DEEP);
    if (yaml().isMap(node)) return this.map(node, depth);
    const list: Json[] = [];
    for (const item of node.items) list.push(this.value(item, depth + 1));
    return list;
  }

  private visit(node: ParsedNode): void {
    if (this.expanding === undefined) {
      if (node.anchor) this.anchors.set(node.anchor, node);
      return;
    }
    this.expansion += NODE_SIZE + (yaml().isScalar(node) ? node.source.length : 0);
    if (this.expansion > MAX_EXPANSION) {
      throw errorAt(this.at(this.expanding.range[0]), `aliases expand to more than ${MAX_EXPANSION} characters`);
    }
  }

  /** Each use of an anchor gets a copy of its own, so that the result is a tree. */
  private alias(alias: Alias.Parsed, depth: number): Json {
    const outer = this.expanding;
    const target = this.target(alias);
    this.expanding ??= alias;
    const value = this.value(target, depth);
    this.expanding = outer;
    return value;
  }

  /** An anchor's name may be given again later, so an alias keeps the node that it first meant. */
  private target(alias: Alias.Parsed): ParsedNode {
    const [start] = alias.range;
    const node = this.targets.get(alias) ?? this.anchors.get(alias.source);
    if (node === undefined) {
      throw errorAt(this.at(start), `there is no anchor '${alias.source}'; text that starts with * must be in quotes`);
    }
    if (start < node.range[1]) throw errorAt(this.at(start), `the anchor '${alias.source}' contains itself`);
    this.targets.set(alias, node);
    return node;
  }

  private scalar({ source, tag, anchor, type, range }: Scalar.Parsed): Json {
    if (tag === undefined) {
      const value = type === "PLAIN" ? readPlainScalar(source) : source;
      return Number.isNaN(value) ? this.report(range[0], `${source} has no JSON form; put text in quotes`) : value;
    }
    const name = tag.replace(STANDARD_TAG, "");
    // kubectl drops an unknown tag in silence, which would turn the expression `!has(a) && b` into `b`.
    if (!/^!?[\w-]+$/.test(name) || (name.startsWith("!") && (source === "" || anchor === "&"))) {
      return this.report(range[0], "YAML reads what follows ! as a tag; text that starts with ! must be in quotes");
    }
    const value = readTaggedScalar(source, name);
    return value === undefined ? this.report(range[0], `the value is not a valid !!${name}`) : value;
  }

  private map(node: YAMLMap.Parsed, depth: number): JsonObject {
    const object: JsonObject = {};
    const written = new Set<string>();
    for (const { key, value } of node.items) {
      if (isMergeKey(key)) {
        this.merge(object, value ?? key, depth);
        continue;
      }
      const name = this.key(key);
      if (written.has(name)) this.report(key.range[0], `the key '${name}' is repeated`);
      written.add(name);
      setKey(object, name, this.value(value, depth + 1));
    }
    return object;
  }

  private key(node: ParsedNode): string {
    const key = yaml().isAlias(node) ? this.target(node) : node;
    if (!yaml().isScalar(key)) {
      throw errorAt(this.at(node.range[0]), "a key cannot be a map or a list; text with { or [ must be in quotes");
    }
    // It would pass for indentation, and put the key in the wrong map.
    if (key.type === "PLAIN" && ODD_SPACE.test(key.source.charAt(0)))
      this.report(key.range[0], "only spaces indent YAML");
    if (key === node || this.expanding) this.visit(key);
    return key.source;
  }

  /** As in kubectl, a merge overrides the keys above it, and of several merged maps the first wins. */
  private merge(object: JsonObject, node: ParsedNode, depth: number): void {
    // A chain of merges nests the walk though not the result, so each counts as a level.
    const value = this.value(node, depth + 1);
    const merged = new Set<string>();
    for (const source of Array.isArray(value) && yaml().isSeq(node) ? value : [value]) {
      if (!isObject(source)) throw errorAt(this.at(node.range[0]), "'<<' merges a map or a list of maps");
      for (const key of keysOf(source)) {
        if (!merged.has(key)) setKey(object, key, source[key]!);
        merged.add(key);
      }
    }
  }

  private report(offset: number, message: string): null {
    // A fault under an anchor was reported where it is written.
    if (!this.expanding) this.diagnostics.push({ severity: "error", message, location: this.at(offset) });
    return null;
  }
}

function lowerCase(text: string): string {
  return text.toLowerCase();
}
