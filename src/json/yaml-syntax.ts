import { createRequire } from "node:module";
import type * as Yaml from "yaml";

let library: typeof Yaml | undefined;

/** Loaded on first use, so that a command which reads only JSON starts without it. */
export function yaml(): typeof Yaml {
  return (library ??= createRequire(import.meta.url)("yaml") as typeof Yaml);
}

/** The syntax trees of a text. Every scalar stays a string: types, merges and repeated keys are ours to judge. */
export function parseTrees(text: string): Yaml.Document.Parsed[] {
  const options = { schema: "failsafe", resolveKnownTags: false, merge: false, uniqueKeys: false, prettyErrors: false };
  return yaml().parseAllDocuments(text, options);
}

export function isMergeKey(key: Yaml.ParsedNode): boolean {
  return yaml().isScalar(key) && key.source === "<<" && key.type === "PLAIN" && key.tag !== "tag:yaml.org,2002:str";
}
