import fc from "fast-check";
import { expect, test } from "vitest";
import { Document, isCollection, visit } from "yaml";
import { parseDocument, parseDocuments } from "../../src/json/index.js";
import { splitDocuments } from "../../src/json/rewrite-stream.js";
import { rewrite } from "../../src/json/rewrite.js";
import { align } from "../../src/patch/align.js";

const read = (text: string) => parseDocument(text).value;

// Each result is also the value that is asked for.
test.each([
  ["a comment beside a value", "a: 1   # one\n\n# two\nb: 0644\n", "a: 2   # one\n\n# two\nb: 0644\n"],
  ["quotes", `a: 'x'\nb: "y"\nc: z\n`, `a: 'it''s'\nb: "w"\nc: "yes"\n`],
  ["indentation", "a:\n    b: 1 # c\nl:\n- x\n", "a:\n    b: 1 # c\n    c:\n        d:\n        - 1\nl:\n- x\n"],
  ["the dash of a removed first key", "l:\n  - a: 1\n    b: 2\n", "l:\n  - b: 2\n"],
  ["the items around new ones", "l:\n- a # 1\n- b # 2\n", "l:\n- x\n- a # 1\n- z\n- b # 2\n- k: 1\n  m: 2\n"],
  ["the items around a removed one", "l:\n- a # 1\n- b # 2\n- c # 3\n", "l:\n- a # 1\n- c # 3\n"],
  ["the comment of an empty value", "a: # c\nb: {} # d\n", "a: 1 # c\nb: # d\n  x: 1\n"],
  ["flow style", "a: {b: 1, c: [x, z], d: 2} # c\n", `a: {c: [x, "p,q", z], d: 2, e: {f: 1}} # c\n`],
  [
    "a block scalar's neighbours",
    "a:\n  s: |\n      x\n\nb: >\n  p\n  q\n",
    "a:\n  s: |\n      x\n      z\n  t: 1\n\nb: >\n  p\n  q\n",
  ],
  ["the other uses of an anchor", "a: &x {k: 1}\nb: *x\nc: *x\n", "a: &x {k: 1}\nb:\n  k: 2\nc: *x\n"],
  ["the aliases of a changed anchor", "a: &x\n  k: 1\nb: *x\n", "a: &x\n  k: 2\nb:\n  k: 1\n"],
  ["a merge", "a: &x {k: 1, m: 2}\nb:\n  <<: *x\n", "a: &x {k: 1, m: 2}\nb:\n  <<: *x\n  k: 3\n"],
  ["what a changed anchor merged", "a: &x {k: 1}\nb:\n  <<: *x\n  m: 2\n", "a: &x {k: 2}\nb:\n  m: 2\n  k: 1\n"],
  ["the rest of a merge", "a: &x {k: 1, m: 2}\nb:\n  <<: *x\n  p: 1\n", "a: &x {k: 1, m: 2}\nb:\n  p: 1\n  m: 2\n"],
  ["CRLF", "---\r\n# c\r\na: 1\r\n", "---\r\n# c\r\na: 1\r\nb: 2\r\n"],
  ["compact JSON", `{"a":1.0,"b":{}}\n`, `{"a":1.0,"b":{"c":"d"},"e":["f"]}\n`],
  ["indented JSON", `{\n\t"a": 1\n}\n`, `{\n\t"a": 1,\n\t"b": {\n\t\t"c": "d"\n\t}\n}\n`],
])("a change keeps %s", (_, before, after) => {
  expect(rewrite(before, read(before), read(after), align)).toBe(after);
});

test.each([
  [["# a\n---\n# b\n---\na: 1\n", "---\n---\nb: |\n  ---\n---\n# end\n"]],
  [["a: 1\n...\n", "%YAML 1.1\n---\nb: 1\n"]],
  [[`{"a":"😀"}`, `{"b":1}\n`, ` {"c":1}`]],
])("a stream is cut into its documents: %j", (pieces) => {
  expect(splitDocuments(pieces.join(""), parseDocuments(pieces.join("")))).toEqual(pieces);
});

const word = fc.constantFrom("a", "b", "c", "name", "10", "x y", "a/b");
const scalar = fc.oneof(
  word,
  fc.integer(),
  fc.constantFrom(null, true, "", "yes", "a: b", "#", "l\nm\n", "l\nm", "k\n\n", "[,]"),
);
const { value, map } = fc.letrec<{ value: unknown; map: object }>((tie) => ({
  value: fc.oneof({ maxDepth: 4 }, scalar, tie("map"), fc.array(tie("value"), { maxLength: 4 })),
  map: fc.dictionary(word, tie("value"), { maxKeys: 4, noNullPrototype: true }),
}));
const dice = fc.infiniteStream(fc.noBias(fc.nat(99)));

/** The value in a random style, with comments, anchors and a merge. */
function written(body: object, shared: object, roll: () => number) {
  const document = new Document({ first: 1, shared, body, again: [shared, shared] }, { version: "1.1" });
  visit(document, {
    Node(key, node) {
      // The library misplaces an empty collection that has a comment.
      if (key === null || (isCollection(node) && node.items.length === 0)) return;
      if (key !== "value" && roll() < 10) node.commentBefore = " above";
      if (key !== "value" && roll() < 10) node.spaceBefore = true;
      if (key === "key") return;
      if (isCollection(node) && roll() < 20) node.flow = true;
      if (roll() < 15) node.comment = " beside";
    },
  });
  const text = document.toString({ indent: roll() < 50 ? 2 : 4, indentSeq: roll() < 50, directives: false });
  return `${text}merging:\n  <<: *a1\n  own: 1\n`;
}

function changed(old: unknown, roll: () => number, fresh: () => unknown): unknown {
  if (roll() < 8) return fresh();
  if (typeof old !== "object" || old === null) return old;
  const entries = Object.entries(old)
    .filter(() => roll() >= 10)
    .map(([key, item]) => [key, changed(item, roll, fresh)]);
  if (roll() < 25) entries.splice(roll() % (entries.length + 1), 0, [`new${roll()}`, fresh()]);
  return Array.isArray(old) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

test("random changes to random texts are never wrong, and under 1% need plain printing", () => {
  const samples = fc.sample(fc.tuple(map, map, dice, fc.infiniteStream(value)), { seed: 8, numRuns: 1500 });
  const results = samples.flatMap(([body, shared, rolls, values]) => {
    const roll = () => rolls.next().value;
    const text = written(body, shared, roll);
    const before = read(text) as { first: number };
    const after = { ...(changed(before, roll, () => values.next().value) as object), first: 1 };
    const result = rewrite(text, before, after, align);
    if (result !== undefined) expect(read(result)).toEqual(after);
    return [result];
  });
  expect(results.filter((result) => result === undefined).length).toBeLessThan(samples.length / 100);
}, 60_000);
