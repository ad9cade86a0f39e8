import { CelObject, defineFunction, DYN, listOf, method, Optional, overload, STRING } from "../cel/index.js";
import type { Library, Value } from "../cel/index.js";
import { adopt, fail, Failure, forEachNode, isList, placed, typeNameOf, EMPTIED_LIST } from "../cel/internal.js";
import type { Call, Expr, Planner, Step } from "../cel/internal.js";
import type { Json } from "../json/index.js";
import type { Expansion } from "./expansion.js";
import { UNSET } from "./overlay.js";

function planFragment(planner: Planner, operands: readonly Expr[], { target, offset }: Call): Step {
  const steps = operands.map((operand) => planner.plan(operand));
  const items = target === undefined ? undefined : steps.shift();
  const name = steps.shift()!;
  return (evaluation) => {
    const expansion = evaluation as Expansion;
    const list = items && adopt(items(evaluation));
    const called = name(evaluation);
    const args = steps.map((step) => step(evaluation));
    try {
      if (typeof called !== "string") fail(`a fragment's name must be a string, not ${typeNameOf(called)}`);
      const fragment = expansion.findFragment(called);
      if (list === undefined) return orNone(expansion.expandFragment(fragment, args));
      // An optional list that is absent gives no result either.
      const content = list instanceof Optional ? list.value : list;
      if (content === undefined) return list;
      if (!isList(content)) fail(`list.fragment(…) needs a list, not ${typeNameOf(content)}`);
      const results: Value[] = [];
      for (const item of content) {
        const result = expansion.expandFragment(fragment, [item, ...args]);
        if (result !== undefined) results.push(result);
      }
      return results.length === 0 && content.length > 0 ? EMPTIED_LIST : results;
    } catch (error) {
      throw placed(error, offset);
    }
  };
}

function orNone(value: Value | undefined): Value {
  return value === undefined ? Optional.NONE : value;
}

/** What `remove_property()` throws from the middle of a calculation, which then has no result to keep. */
export class Removal extends Failure {
  constructor() {
    super("remove_property() leaves nothing to calculate with");
  }
}

const calculatedWith = new WeakSet<Expr>();

/** Notes each `remove_property()` that is an operand, as in `'a' + (x ? remove_property() : 'b')`. */
export function markRemovals(root: Expr): void {
  forEachNode(root, (node, parent) => {
    const branch = parent?.kind === "call" && parent.name === "_?_:_" && parent.args[0] !== node;
    if (branch ? calculatedWith.has(parent) : parent?.kind === "call" || parent?.kind === "select") {
      calculatedWith.add(node);
    }
  });
}

export const templateLibrary: Library = {
  name: "template",
  doc: "What templates and fragments have beside the language itself.",
  functions: [
    defineFunction("fragment", {
      doc: "Expands a fragment with `args`. On a list it expands it once an item, with the item first in `args`.",
      overloads: [
        { ...overload([STRING], DYN, undefined), variadic: true },
        { ...method([DYN, STRING], listOf(DYN), undefined), variadic: true },
      ],
      plan: planFragment,
    }),
    defineFunction("remove_property", {
      doc: "Leaves its property or list item out.",
      overloads: [overload([], DYN, undefined)],
      plan: (planner, _operands, call): Step => {
        if (!calculatedWith.has(call)) return planner.constant(Optional.NONE);
        return () => {
          throw new Removal().at(call.offset);
        };
      },
    }),
  ],
};

class Unset extends CelObject {
  get typeName(): string {
    return "unset";
  }

  override toJson(): Json {
    return UNSET as unknown as Json;
  }
}

const unset = new Unset();

export const mutationLibrary: Library = {
  name: "mutation",
  doc: "What a mutation's template and its fragments have too.",
  functions: [
    defineFunction("unset", {
      doc: "Deletes its field from the object.",
      overloads: [overload([], DYN, () => unset)],
    }),
  ],
};
