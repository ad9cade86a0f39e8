// eslint-disable-next-line celgraft/layers -- It only loads the YAML library, late and synchronously.
import { createRequire } from "node:module";
import type * as Yaml from "yaml";
import { errorAt } from "./format.js";
import { positionIn } from "./position.js";

/** The library recurses, and overflows the stack at about 780 levels, which can abort the whole process. */
const MAX_YAML_DEPTH = 500;

/** What `!!` stands for. */
export const STANDARD_TAG = "tag:yaml.org,2002:";

let library: typeof Yaml | undefined;

/** Loaded on first use, so that a command which reads only JSON starts without it. */
export function yaml(): typeof Yaml {
  return (library ??= createRequire(import.meta.url)("yaml") as typeof Yaml);
}

/** Every scalar stays a string: types, merges and repeated keys are ours to judge. */
const OPTIONS = { schema: "failsafe", resolveKnownTags: false, merge: false, uniqueKeys: false };

/** The syntax trees of a text, one for each document. */
export function parseTrees(text: string, file: string | undefined): Yaml.Document.Parsed[] {
  const { Lexer } = yaml();
  const strict = compose(text, file, new Lexer());
  if (strict.every(isValid)) return strict;
  // The strict reading is kept for its errors: it stops near a quote or bracket that is not closed.
  const lenient = compose(text, file, ignoringIndentation(new Lexer()));
  return lenient.every(isValid) ? lenient : strict;
}

function isValid(tree: Yaml.Document.Parsed): boolean {
  return tree.errors.length === 0;
}

function compose(text: string, file: string | undefined, lexer: Yaml.Lexer): Yaml.Document.Parsed[] {
  const { Composer, Parser } = yaml();
  const parser = new Parser();
  function* tokens(): Generator<Yaml.CST.Token> {
    for (const lexeme of lexer.lex(text)) {
      yield* parser.next(lexeme);
      // The document is at the bottom of the stack, and a scalar may be on top.
      const beyond = parser.stack[MAX_YAML_DEPTH + 1];
      if (beyond && "items" in beyond) {
        throw errorAt(positionIn(text, beyond.offset, file), `YAML is nested more than ${MAX_YAML_DEPTH} levels deep`);
      }
    }
    yield* parser.end();
  }
  return [...new Composer(OPTIONS).compose(tokens())];
}

type Step = () => Generator<string, unknown>;

/**
 * Unlike the YAML standard, kubectl takes any indentation inside quotes and brackets, and manifests rely on that.
 * The library has no option for it, so this reaches into its lexer; without these steps it would just stay strict.
 */
function ignoringIndentation(lexer: Yaml.Lexer): Yaml.Lexer {
  const inner = lexer as unknown as { indentNext: number; parseQuotedScalar: Step; parseFlowCollection: Step };
  for (const name of ["parseQuotedScalar", "parseFlowCollection"] as const) {
    const step = inner[name];
    inner[name] = function* (): ReturnType<Step> {
      const { indentNext } = inner;
      inner.indentNext = 0;
      const next = yield* step.call(inner);
      inner.indentNext = indentNext;
      return next;
    };
  }
  return lexer;
}

export function isMergeKey(key: Yaml.ParsedNode): boolean {
  return yaml().isScalar(key) && key.source === "<<" && key.type === "PLAIN" && key.tag !== `${STANDARD_TAG}str`;
}
