import { syntaxError } from "./error.js";
import { readString } from "./string-literal.js";

export interface Token {
  /** `quoted` is a field name in backticks. A `symbol` is punctuation or a keyword. */
  readonly kind: "name" | "quoted" | "int" | "uint" | "double" | "string" | "symbol" | "end";
  readonly text: string;
  readonly offset: number;
  /** A string token's contents. */
  readonly value?: string | Uint8Array;
}

const SPACE = /[ \t\r\n\f]+|\/\/[^\n]*/y;
const STRING_START = /(?:[bB][rR]?|[rR])?(?=["'])/y;
const PATTERNS: readonly (readonly [Token["kind"], RegExp])[] = [
  ["symbol", /(?:true|false|null|in)\b|[=!<>]=|&&|\|\||[-+*/%<>!?:,()[\]{}]|\.(?!\d)/y],
  ["name", /[A-Za-z_]\w*/y],
  ["double", /\d*\.\d+(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+/y],
  ["uint", /(?:0x[0-9a-fA-F]+|\d+)[uU]/y],
  ["int", /0x[0-9a-fA-F]+|\d+/y],
  ["quoted", /`[\w./ -]+`/y],
];

const HINTS = new Map([
  ["=", "; compare with '=='"],
  ["&", "; 'and' is written '&&'"],
  ["|", "; 'or' is written '||'"],
]);

export class Lexer {
  constructor(
    private readonly source: string,
    private at: number = 0,
  ) {}

  next(): Token {
    while (this.match(SPACE) !== undefined);
    const offset = this.at;
    if (offset >= this.source.length) return { kind: "end", text: "", offset };
    const prefix = this.match(STRING_START);
    if (prefix !== undefined) {
      const [value, end] = readString(this.source, offset, prefix);
      this.at = end;
      return { kind: "string", text: this.source.slice(offset, end), offset, value };
    }
    for (const [kind, pattern] of PATTERNS) {
      const text = this.match(pattern);
      if (text !== undefined) return { kind, text, offset };
    }
    const char = String.fromCodePoint(this.source.codePointAt(offset)!);
    throw syntaxError(this.source, offset, `unexpected character ${JSON.stringify(char)}${HINTS.get(char) ?? ""}`);
  }

  private match(pattern: RegExp): string | undefined {
    const start = this.at;
    pattern.lastIndex = start;
    if (!pattern.test(this.source)) return undefined;
    this.at = pattern.lastIndex;
    return this.source.slice(start, this.at);
  }
}

/** The place of the `}` that ends the CEL which starts at `start`, or -1. Braces in strings do not count. */
export function findClosingBrace(text: string, start: number): number {
  const lexer = new Lexer(text, start);
  let open = 0;
  for (let token = lexer.next(); token.kind !== "end"; token = lexer.next()) {
    if (token.text === "{") open++;
    else if (token.text === "}" && open-- === 0) return token.offset;
  }
  return -1;
}
