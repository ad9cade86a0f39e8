/**
 * An error in CEL's sense, which `&&`, `||` and the macros may absorb. It is thrown but is no `Error`, since a
 * stack trace costs more than most whole expressions.
 *
 * Data in a message comes after a colon or inside quotes, so that the words before it are safe to log.
 */
export class Failure {
  /** Where in the expression it arose. The innermost step that knows sets it. */
  offset: number | undefined = undefined;
  /** What a function threw, if it was an `Error`. */
  cause: unknown = undefined;

  constructor(
    readonly message: string,
    /** `missing` is an absent key; `limit` stops the evaluation and is never absorbed. */
    readonly code: "error" | "missing" | "limit" = "error",
  ) {}

  at(offset: number): this {
    this.offset ??= offset;
    return this;
  }
}

export function fail(message: string): never {
  throw new Failure(message);
}

const MAX_QUOTED = 80;

/** A user's text for a message: quoted, on one line and short. */
export function quoted(text: string): string {
  const shown = text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text;
  return `'${JSON.stringify(shown).slice(1, -1)}'`;
}
