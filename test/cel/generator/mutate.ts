const PIECES = [
  ..."()[]{}.,:?!-+*/%<>'\"`\\$#@ \n0u9e😀\0",
  "dyn(",
  "null",
  "&&",
  " in ",
  ".?",
  "\\u",
  "\ud800",
  "1e999",
  "__proto__",
];

/** The text with a few slips: pieces cut, repeated, put in, or taken from another text. */
export function mutated(text, other, random) {
  const below = (limit) => Math.floor(random() * limit);
  const part = (from) => from.substr(below(from.length), 1 + below(12));
  for (let slips = 1 + below(3); slips > 0; slips--) {
    const at = below(text.length + 1);
    const inserted = ["", PIECES[below(PIECES.length)], part(text), part(other)][below(4)];
    text = text.slice(0, at) + inserted + text.slice(at + below(inserted === "" ? 6 : 2));
  }
  return text;
}
