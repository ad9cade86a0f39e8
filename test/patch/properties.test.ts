import fc from "fast-check";
import { expect, test } from "vitest";
import { diff, merge } from "../../src/patch/index.js";
import { UNSET } from "../../src/template/overlay.js";
import { applyPatch, deepFreeze, POD } from "./support.js";

const RUNS = { seed: 3, numRuns: 2000 };
const pick = fc.constantFrom;
const few = (item) => fc.array(item, { maxLength: 4 });
const record = (fields, requiredKeys = []) => fc.record(fields, { requiredKeys, noNullPrototype: true });

/** Pods over few names and values, so that target and overlay often meet. */
function pods(isOverlay) {
  const slot = (value) => fc.oneof({ weight: 6, arbitrary: value }, pick(null, ...(isOverlay ? [UNSET] : [])));
  const object = (fields) =>
    record(Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, slot(value)])));
  const keyed = (key, values, fields) => {
    const head = record({ [key]: values, ...(isOverlay && { $unset: pick(true, false, false) }) }, [key]);
    return few(fc.tuple(head, fields).map(([a, b]) => ({ ...a, ...b })));
  };
  const word = pick("", "a", "b");
  const name = pick("a", "b", "c");
  const container = object({
    image: word,
    tty: fc.boolean(),
    args: few(word),
    env: keyed(
      "name",
      name,
      object({ value: word, valueFrom: object({ secretKeyRef: object({ key: word }), fieldRef: object({}) }) }),
    ),
    ports: keyed("containerPort", pick(1, 2), record({ protocol: pick("TCP", "UDP"), name: slot(word) })),
    resources: object({ limits: object({ cpu: pick(0.5, "500m", 1, "1") }) }),
    securityContext: object({ seccompProfile: object({ type: name, localhostProfile: word }) }),
  });
  const spec = object({
    containers: keyed("name", name, container),
    tolerations: few(object({ key: word, value: word })),
  });
  return record({ metadata: object({ labels: object({ "a/b": word, "~": word }), finalizers: few(name) }), spec }, [
    "spec",
  ]);
}

const options = record({
  existingValues: pick("Overwrite", "Keep"),
  newItems: pick("Append", "Prepend"),
  unkeyedLists: pick("Replace", "Union"),
});

function forMerges(check) {
  const property = fc.property(pods(false), pods(true), options, (target, overlay, chosen) => {
    const apply = (value) => merge(deepFreeze(value), deepFreeze(overlay), POD, chosen);
    check(target, apply(target), apply);
  });
  fc.assert(property, RUNS);
}

test("the patch applied to the input gives the merged result, and frozen inputs are enough", () => {
  forMerges((target, merged) => expect(applyPatch(target, diff(target, deepFreeze(merged)))).toEqual(merged));
});

test("a second merge changes nothing", () => {
  forMerges((_, merged, apply) => expect(apply(merged)).toBe(merged));
});

test("the result is the target itself exactly when the patch is empty", () => {
  forMerges((target, merged) => expect(merged === target).toBe(diff(target, merged).length === 0));
});

test("no unset reaches the result", () => {
  const reveal = (_, value) => (value === UNSET ? "$unset" : value);
  forMerges((_, merged) => expect(JSON.stringify(merged, reveal)).not.toContain("$unset"));
});

test("the patch between any two values turns one into the other", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      pick(null, true, 0, 1, "", "1"),
      fc.array(tie("value"), { maxLength: 8 }),
      fc.dictionary(pick("a", "", "~1", "/", "0", "-"), tie("value"), { noNullPrototype: true }),
    ),
  }));
  const property = fc.property(fc.array(value), fc.array(value), (before, after) => {
    expect(applyPatch(before, diff(deepFreeze(before), deepFreeze(after)))).toEqual(after);
  });
  fc.assert(property, RUNS);
});
