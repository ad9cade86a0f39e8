import { getKey } from "../../json/index.js";

export interface Range {
  readonly min: number;
  readonly max: number;
}

/**
 * The most items, entries or characters at each path, or their range. A path is a variable and then fields, with
 * `@items` for a list's items and `@keys` or `@values` for a map's, as in `pod.containers.@items.name`.
 */
export type SizeHints = Readonly<Record<string, number | Range>>;

/** What is known of a value. */
export interface Shape {
  readonly size: Range;
  /** Where it is among the variables, if it is a part of one. */
  readonly path?: string;
  /** What any of its items, keys or values is like. */
  readonly inner?: Shape;
  /** It is worked out at compile time. */
  readonly constant?: boolean;
}

export const exactly = (value: number): Range => ({ min: value, max: value });
export const upTo = ({ max }: Range): Range => ({ min: 0, max });
export const sum = (...ranges: Range[]): Range =>
  ranges.reduce((a, b) => ({ min: a.min + b.min, max: a.max + b.max }), exactly(0));
export const span = (a: Range, b: Range): Range => ({ min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) });
/** Nothing, however often, is nothing. */
export const product = (a: Range, b: Range): Range => ({ min: a.min * b.min || 0, max: a.max * b.max || 0 });

export const UNKNOWN: Shape = { size: { min: 0, max: Infinity } };

/** Works out what is known of values from the hints. */
export class Shapes {
  constructor(private readonly hints: SizeHints) {}

  hinted(path: string): Shape {
    const hint = getKey(this.hints, path) ?? UNKNOWN.size;
    return { path, size: typeof hint === "number" ? { min: 0, max: hint } : hint };
  }

  /** A part of a value, under the first of these steps that the hints know of. */
  part({ path, inner }: Shape, ...steps: string[]): Shape {
    if (path === undefined) return { ...(inner ?? UNKNOWN), constant: false };
    const paths = steps.map((step) => `${path}.${step}`);
    return this.hinted(paths.find((each) => this.knows(each)) ?? paths[0]!);
  }

  /** What holds for each of the shapes. */
  anyOf(shapes: readonly Shape[]): Shape {
    const [first = UNKNOWN] = shapes;
    const size = shapes.reduce((all, each) => span(all, each.size), first.size);
    const filled = shapes.filter((each) => each.size.max > 0);
    const path = filled[0]?.path;
    if (path !== undefined && filled.every((each) => each.path === path)) return { size, path };
    const telling =
      filled.length > 0 && filled.every((each) => (each.path === undefined ? each.inner : this.knows(each.path)));
    return telling ? { size, inner: this.anyOf(filled.map((each) => this.part(each, "@items", "@values"))) } : { size };
  }

  private knows(path: string): boolean {
    return Object.keys(this.hints).some((hint) => `${hint}.`.startsWith(`${path}.`));
  }
}
