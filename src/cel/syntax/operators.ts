/** The binary operators, loosest first, each with the name of its function. */
export const BINARY_LEVELS: readonly ReadonlyMap<string, string>[] = [
  ["||"],
  ["&&"],
  ["==", "!=", "<", "<=", ">", ">=", "in"],
  ["+", "-"],
  ["*", "/", "%"],
].map((symbols) => new Map(symbols.map((symbol) => [symbol, symbol === "in" ? "@in" : `_${symbol}_`])));

/** A function's name as its user wrote it: `+` for `_+_`. */
export function displayName(name: string): string {
  return /^\w[\w.]*$/.test(name) ? name : name.replace(/[_@]/g, "");
}
