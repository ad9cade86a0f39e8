import type { LabelSelector } from "../api/index.js";
import { getKey, type JsonObject } from "../json/index.js";

export type LabelTest = (labels: JsonObject) => boolean;

/** `undefined` for a selector that matches everything. */
export function compileSelector(selector: LabelSelector | undefined): LabelTest | undefined {
  const requirements = [
    ...Object.entries(selector?.matchLabels ?? {}).map(([key, value]) => ({ key, operator: "In", values: [value] })),
    ...(selector?.matchExpressions ?? []),
  ];
  const tests = requirements.map(({ key, operator, values }): LabelTest => {
    const wanted = operator === "In" || operator === "Exists";
    if (operator === "Exists" || operator === "DoesNotExist") return (labels) => Object.hasOwn(labels, key) === wanted;
    const allowed = new Set<unknown>(values);
    return (labels) => allowed.has(getKey(labels, key)) === wanted;
  });
  return tests.length === 0 ? undefined : (labels): boolean => tests.every((test) => test(labels));
}
