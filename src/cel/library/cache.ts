import type { Meter } from "../values/value.js";

export interface Price {
  readonly cost: number;
  /** See `Meter.effort`. */
  readonly effort: number;
}

/**
 * Keeps the most recently used of some things that are dear to make. Each evaluation pays for a thing once, whether
 * or not it was there, so that a cost never depends on what ran before.
 */
export class PaidCache<T> {
  private readonly entries = new Map<string, { readonly value: T; readonly price: Price; payer: Meter }>();

  constructor(
    private readonly capacity: number,
    private readonly price: (key: string) => Price,
    private readonly make: (key: string) => T,
    /** Anything dearer is made, and paid for, at each use. */
    private readonly maxPrice: number = Infinity,
  ) {}

  get(key: string, meter: Meter): T {
    const known = this.entries.get(key);
    const price = known?.price ?? this.price(key);
    if (known?.payer !== meter) {
      meter.charge(price.cost);
      meter.effort(price.effort);
    }
    if (price.cost > this.maxPrice) return this.make(key);
    const entry = known ?? { value: this.make(key), price, payer: meter };
    entry.payer = meter;
    this.entries.delete(key);
    this.entries.set(key, entry);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value!);
    return entry.value;
  }
}
