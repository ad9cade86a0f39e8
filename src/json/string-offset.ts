/** For each kind of quote, the runs of source that do not stand for themselves: escapes and folded line breaks. */
const SPECIAL = {
  '"': /\\(?:\n[ \t]*|x..|u.{4}|U.{8}|.)|[ \t\n]+/g,
  "'": /''|[ \t\n]+/g,
  "": /[ \t\n]+/g,
};

/** How many UTF-16 units of the value such a run gives. */
function decodedLength(run: string): number {
  if (run.startsWith("\\\n")) return 0;
  if (run.startsWith("\\U")) return parseInt(run.slice(2), 16) > 0xffff ? 2 : 1;
  if (run.startsWith("\\") || run === "''") return 1;
  const breaks = run.split("\n").length - 1;
  return breaks === 0 ? run.length : Math.max(1, breaks - 1);
}

/** Where an offset in a string's value lies in its source, given without the quotes. */
export function offsetInString(source: string, quote: keyof typeof SPECIAL, offset: number): number {
  let at = offset;
  for (const { 0: run, index } of source.matchAll(SPECIAL[quote])) {
    if (index > at) break;
    const length = decodedLength(run);
    if (at < index + length) return length === run.length ? at : index;
    at += run.length - length;
  }
  return Math.min(at, source.length);
}

/** The same for a YAML block scalar, whose value is its source with some white space left out. */
export function offsetInBlock(source: string, value: string, offset: number): number {
  const end = value.trimEnd().length;
  let at = source.indexOf("\n");
  for (let index = 0; index <= offset && index < end; index++) {
    const matches = value[index] === " " ? " \n" : value.charAt(index);
    do at++;
    while (at < source.length && !matches.includes(source.charAt(at)));
  }
  return offset < end ? at : at + 1;
}
