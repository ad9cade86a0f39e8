import type { LabelSelector } from "../../api/index.js";
import type { JsonObject } from "../../json/index.js";

/** A label that must have one of these values for the selector to match. */
function requiredLabel(selector: LabelSelector | undefined): [key: string, values: readonly string[]] | undefined {
  const [exact] = Object.entries(selector?.matchLabels ?? {});
  if (exact !== undefined) return [exact[0], [exact[1]]];
  const choice = selector?.matchExpressions?.find(({ operator }) => operator === "In");
  return choice && [choice.key, choice.values ?? []];
}

/** Finds the items whose selectors may all match some labels, without looking at the others. */
export class LabelIndex<T> {
  private readonly items = new Set<T>();
  private readonly byLabel = new Map<string, Map<unknown, T[]>>();

  /** Takes the item only if one of the selectors asks for a label's value. */
  offer(item: T, selectors: readonly (LabelSelector | undefined)[]): void {
    const required = selectors.map(requiredLabel).find((label) => label !== undefined);
    if (required === undefined) return;
    const [key, values] = required;
    const byValue = this.byLabel.get(key) ?? new Map<unknown, T[]>();
    this.byLabel.set(key, byValue);
    this.items.add(item);
    for (const value of new Set(values)) {
      if (!byValue.has(value)) byValue.set(value, []);
      byValue.get(value)!.push(item);
    }
  }

  has(item: T): boolean {
    return this.items.has(item);
  }

  find(labels: JsonObject): T[] {
    const found: T[] = [];
    for (const key of Object.keys(labels)) {
      for (const item of this.byLabel.get(key)?.get(labels[key]) ?? []) found.push(item);
    }
    return found;
  }
}
