import fc from "fast-check";

const KEYS = ["a", "b", "0", "1", "a/b", "~", "", "__proto__"];
const key = fc.constantFrom(...KEYS);
const scalar = fc.constantFrom(null, true, 0, 1, 1.5, "", "x", "<é>");

export const { json, container } = fc.letrec((tie) => ({
  json: fc.oneof({ maxDepth: 3 }, scalar, tie("container")),
  container: fc.oneof(
    fc.array(tie("json"), { maxLength: 3 }),
    fc.array(fc.tuple(key, tie("json")), { maxLength: 3 }).map(Object.fromEntries),
  ),
}));

const escape = (step) => step.replaceAll("~", "~0").replaceAll("/", "~1");

/** Every pointer into a value, with what it leads to. */
function members(value, pointer) {
  const children = typeof value === "object" && value !== null ? Object.entries(value) : [];
  return [[pointer, value], ...children.flatMap(([step, child]) => members(child, `${pointer}/${escape(step)}`))];
}

/** A document, and a patch whose pointers mostly lead somewhere in it when it stands at `root`. */
export const documentAndPatch = (root) =>
  container.chain((document) => {
    const known = members(document, root);
    const existing = fc.constantFrom(...known.map(([pointer]) => pointer));
    const step = fc.constantFrom(...KEYS.map(escape), "-", "-1", "-2", "+1", "01");
    const pointer = fc.oneof(
      { arbitrary: existing, weight: 3 },
      fc.tuple(existing, step).map((parts) => parts.join("/")),
    );
    const op = fc.constantFrom("add", "add", "remove", "replace", "move", "copy", "test");
    const operation = fc.oneof(
      { arbitrary: fc.record({ op, path: pointer, from: pointer, value: json }), weight: 5 },
      fc.record({ op, path: pointer }),
      fc.constantFrom(...known).map(([path, value]) => ({ op: "test", path, value })),
    );
    return fc.record({ document: fc.constant(document), patch: fc.array(operation, { minLength: 1, maxLength: 3 }) });
  });

const NAMES = [..."abcdefg"];
export const distinctNames = fc.shuffledSubarray(NAMES);
export const repeatingNames = fc.array(fc.constantFrom(...NAMES), { maxLength: 8 });
