import { INT } from "../../cel/index.js";
import type { Expr } from "../../cel/internal.js";
import type { Reader } from "./reader.js";
import { ANY_MAP, itemOf, list, nounOf, text, truth, UNKNOWN, valueOf, type Shape } from "./shape.js";

type Loop = Extract<Expr, { kind: "comprehension" }>;

/** A test over a short constant list, such as one of kinds, is read once for each item. */
const MAX_UNROLLED = 16;

function namesFor({ variable, variable2 }: Loop, range: Shape, item: Shape = itemOf(range)): [string, Shape][] {
  const isList = range.type.kind === "list";
  const key = isList ? { type: INT } : range.schema?.type === "object" ? text() : UNKNOWN;
  if (variable2 === undefined) return [[variable, isList ? item : key]];
  return [
    [variable, key],
    [variable2, isList ? item : valueOf(range)],
  ];
}

export function readLoop(reader: Reader, loop: Loop): Shape {
  const { run } = reader;
  const range = reader.read(loop.range);
  const noun = nounOf(range.type);
  const wrong = noun !== undefined && noun !== "a list" && noun !== "an object";
  run.note(reader.spot(loop), wrong ? (): string => `expected a list or a map but found ${noun}` : undefined);
  const { name, args = [] } = loop.macro ?? {};
  const [last, filter] = args.slice(loop.variable2 === undefined ? 1 : 2).reverse() as [Expr, Expr?];
  const inside = (read: () => Shape, item?: Shape): Shape =>
    run.assuming({ ...truth(), guard: range.guard }, true, () => reader.with(namesFor(loop, range, item), read));
  const test = (item?: Shape): Shape => inside(() => reader.condition(last), item);
  switch (name) {
    case "all":
    case "exists": {
      const { items = [], exact } = range;
      const few = exact && items.length > 0 && items.length <= MAX_UNROLLED;
      if (few && items.every(({ constant }) => constant !== undefined)) {
        return run.junction(
          items.map((item) => (): Shape => test(item)),
          name === "exists",
        );
      }
      test();
      return truth();
    }
    case "filter":
      test();
      return list([range.type.kind === "list" ? itemOf(range) : UNKNOWN]);
    case "map":
    case "transformList":
      return list([
        inside(() => run.assuming(filter ? reader.condition(filter) : truth(), true, () => reader.read(last))),
      ]);
    default: {
      // `cel.bind` and its like are loops that never turn, whose accumulator is the name that they bind.
      const init = reader.read(loop.init);
      const turns = range.items?.length !== 0;
      const state: Shape = turns ? { type: init.type.kind === "map" ? ANY_MAP : init.type } : init;
      return reader.with([[loop.accumulator, state]], () => {
        if (turns) inside(() => reader.read(loop.step));
        return reader.read(loop.result);
      });
    }
  }
}
