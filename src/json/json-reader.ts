import type { Place } from "./diagnostic.js";
import { readNumber } from "./number.js";
import { offsetInString } from "./string-offset.js";
import { setKey, type Json, type JsonObject } from "./value.js";

export interface JsonDialect {
  readonly maxDepth: number;
  /** People write trailing commas, and a key that they repeat is a mistake. */
  readonly handWritten: boolean;
  readonly error: (message: string, offset: number) => Error;
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w.+-])/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const WORDS = [true, false, null];

/** A JSON parser that keeps key order and large integers. Its messages never quote a value, which may be secret. */
export class JsonReader {
  constructor(
    private readonly text: string,
    private readonly dialect: JsonDialect,
    public at = 0,
  ) {}

  /** Moves past white space and returns the next character, if there is one. */
  peek(): string | undefined {
    let next = this.text[this.at];
    while (next === " " || next === "\n" || next === "\t" || next === "\r") next = this.text[++this.at];
    return next;
  }

  value(depth = 0): Json {
    const next = this.peek();
    if (next === '"') return this.string();
    if (next !== "{" && next !== "[") return this.literal();
    if (depth >= this.dialect.maxDepth) this.fail(`the data is nested more than ${this.dialect.maxDepth} levels deep`);
    return next === "{" ? this.object(depth + 1) : this.array(depth + 1);
  }

  /** The offset of a place inside the value that comes next, which must be valid. */
  find({ path, key, offset }: Place): number {
    for (const [index, step] of path.entries()) {
      this.peek();
      const parent = this.at;
      const entry = this.enter(step);
      if (entry === undefined) return parent;
      if (key && index === path.length - 1) this.at = entry;
    }
    const quoted = this.peek() === '"';
    const start = this.at;
    if (!quoted || offset === undefined) return start;
    this.string();
    return start + 1 + offsetInString(this.text.slice(start + 1, this.at - 1), '"', offset);
  }

  /** Moves to the value of a key or index, and returns where its entry starts. */
  private enter(step: string | number): number | undefined {
    const [open, close] = typeof step === "string" ? ["{", "}"] : ["[", "]"];
    if (this.peek() !== open) return undefined;
    for (let more = this.open(close), index = 0; more; more = this.separator(close), index++) {
      const entry = this.at;
      if ((typeof step === "string" ? this.key() : index) === step) return entry;
      this.value();
    }
    return undefined;
  }

  private object(depth: number): JsonObject {
    const object: JsonObject = {};
    for (let more = this.open("}"); more; more = this.separator("}")) {
      const start = this.at;
      const key = this.key();
      if (this.dialect.handWritten && Object.hasOwn(object, key)) this.fail(`the key '${key}' is repeated`, start);
      setKey(object, key, this.value(depth));
    }
    return object;
  }

  private array(depth: number): Json[] {
    const array: Json[] = [];
    for (let more = this.open("]"); more; more = this.separator("]")) array.push(this.value(depth));
    return array;
  }

  /** Moves past an opening bracket, and says whether an entry follows. */
  private open(close: string): boolean {
    this.at++;
    return !this.take(close);
  }

  /** Moves past what ends an entry, and says whether another follows. */
  private separator(close: string): boolean {
    if (this.take(close)) return false;
    if (!this.take(",")) this.expected(`',' or '${close}'`);
    return !(this.dialect.handWritten && this.take(close));
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private key(): string {
    if (this.peek() !== '"') this.expected("a key in double quotes");
    const key = this.string();
    if (!this.take(":")) this.expected("':' after the key");
    return key;
  }

  private string(): string {
    const start = this.at++;
    for (let code = this.text.charCodeAt(this.at); code !== 0x22; code = this.text.charCodeAt(this.at)) {
      if (code === 0x5c) this.match(ESCAPE, "invalid escape in a string; a backslash is written \\\\");
      else if (code >= 0x20) this.at++;
      else if (this.at >= this.text.length) this.fail("the text ends inside a string");
      else this.fail("a string is not closed, or holds a line break or control character that is not escaped");
    }
    // Unlike a slice, the result does not keep the whole text in memory.
    return JSON.parse(this.text.slice(start, ++this.at)) as string;
  }

  private literal(): Json {
    const start = this.at;
    if (/[-\d]/.test(this.text.charAt(start))) {
      this.match(NUMBER, "invalid number");
      const number = readNumber(this.text.slice(start, this.at));
      return number === Infinity || number === -Infinity ? this.fail("the number is too large", start) : number;
    }
    const word = WORDS.find((candidate) => this.text.startsWith(String(candidate), start));
    if (word === undefined) this.expected("a JSON value");
    this.at += String(word).length;
    return word;
  }

  private match(pattern: RegExp, otherwise: string): void {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) this.fail(otherwise);
    this.at = pattern.lastIndex;
  }

  private expected(what: string): never {
    if (this.at >= this.text.length) this.fail(`expected ${what}, but the text ends`);
    const comment = /^(?:#|\/[/*])/.test(this.text.slice(this.at, this.at + 2));
    this.fail(`expected ${what}${comment ? "; JSON has no comments" : ""}`);
  }

  private fail(message: string, offset = this.at): never {
    throw this.dialect.error(message, offset);
  }
}
