import { isObject, jsonEquals, type Json } from "../json/value.js";
import { fingerprint } from "../schema/index.js";

/** The index of an item before a change, and after it. */
type Pair = readonly [number, number];

/** The items from one pair of indexes up to, but without, another. */
interface Span {
  readonly from: Pair;
  readonly to: Pair;
}

const AMBIGUOUS = -1;

/** What an item may be recognised by: itself, its plain fields, and the parts that it shares with its former self. */
function traitsOf(item: Json): unknown[] {
  if (!isObject(item)) return [fingerprint(item)];
  const traits: unknown[] = [item];
  let plain = false;
  for (const key of Object.keys(item)) {
    const value = item[key]!;
    plain ||= typeof value !== "object";
    traits.push(typeof value === "object" ? value : `${key}=${value}`);
  }
  if (!plain) traits.push(fingerprint(item));
  return traits;
}

function ownersOfTraits(list: readonly Json[], start: number, end: number): Map<unknown, number> {
  const owners = new Map<unknown, number>();
  for (let index = start; index < end; index++) {
    for (const trait of traitsOf(list[index]!)) owners.set(trait, owners.has(trait) ? AMBIGUOUS : index);
  }
  return owners;
}

/** Pairs each later item with the earlier one with which it shares the most traits that no other item has. */
function likelyPairs(before: readonly Json[], after: readonly Json[], { from, to }: Span): Pair[] {
  const earlier = ownersOfTraits(before, from[0], to[0]);
  const votes = new Map<number, number>();
  const best: { pair: Pair; count: number }[] = [];
  for (const [trait, j] of ownersOfTraits(after, from[1], to[1])) {
    const i = earlier.get(trait) ?? AMBIGUOUS;
    if (i === AMBIGUOUS || j === AMBIGUOUS) continue;
    const count = (votes.get(i * after.length + j) ?? 0) + 1;
    votes.set(i * after.length + j, count);
    // Traits come in the order of their items.
    if (best.at(-1)?.pair[1] !== j) best.push({ pair: [i, j], count });
    else if (count > best.at(-1)!.count) best[best.length - 1] = { pair: [i, j], count };
  }
  return best.map(({ pair }) => pair);
}

/** The most pairs that do not cross: a longest increasing subsequence. */
function uncrossed(pairs: readonly Pair[]): Pair[] {
  const tails: number[] = [];
  const previous = pairs.map(([i], index) => {
    let [low, high] = [0, tails.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (pairs[tails[middle]!]![0] < i) low = middle + 1;
      else high = middle;
    }
    tails[low] = index;
    return tails[low - 1];
  });
  const chain: Pair[] = [];
  for (let index = tails.at(-1); index !== undefined; index = previous[index]) chain.push(pairs[index]!);
  return chain.reverse();
}

/** Which items of a list are still there after a change, edited or not. The pairs rise in both indexes. */
export function align(before: readonly Json[], after: readonly Json[]): Pair[] {
  const pairs: Pair[] = [];

  function alignSpan({ from: [i, j], to }: Span, search: boolean): void {
    let [endI, endJ] = to;
    // One item on each side is a pair whatever it holds.
    const undecided = (): boolean => i < endI && j < endJ && endI - i + endJ - j > 2;
    while (undecided() && jsonEquals(before[i], after[j])) pairs.push([i++, j++]);
    while (undecided() && jsonEquals(before[endI - 1], after[endJ - 1])) [endI, endJ] = [endI - 1, endJ - 1];
    if (search && undecided()) {
      for (const anchor of uncrossed(likelyPairs(before, after, { from: [i, j], to: [endI, endJ] }))) {
        alignSpan({ from: [i, j], to: anchor }, false);
        pairs.push(anchor);
        [i, j] = [anchor[0] + 1, anchor[1] + 1];
      }
      alignSpan({ from: [i, j], to: [endI, endJ] }, false);
    } else {
      while (i < endI && j < endJ) pairs.push([i++, j++]);
    }
    while (endI < to[0]) pairs.push([endI++, endJ++]);
  }

  alignSpan({ from: [0, 0], to: [before.length, after.length] }, true);
  return pairs;
}
