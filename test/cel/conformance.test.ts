import { expect, test } from "vitest";
import { KNOWN_FAILURES } from "./conformance/known-failures.js";
import { cases, fault } from "./conformance/run.js";

test("the whole suite runs, and at most 20 of its cases are excused", () => {
  const excused = cases.filter(({ name }) => KNOWN_FAILURES.has(name));
  expect(cases).toHaveLength(2344);
  expect(excused.map(({ name }) => name).sort()).toEqual([...KNOWN_FAILURES.keys()].sort());
  expect(excused.length).toBeLessThanOrEqual(20);
});

for (const { name, spec } of cases) {
  test(name, () => {
    if (KNOWN_FAILURES.has(name)) expect(fault(name, spec), "it passes now: take it off the list").toBeDefined();
    else expect(fault(name, spec)).toBeUndefined();
  });
}
