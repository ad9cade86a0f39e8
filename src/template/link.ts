import { forEachNode } from "../cel/internal.js";
import type { Diagnostic } from "../json/index.js";
import { unknownFragment, type Fragment, type Scope } from "./expansion.js";
import type { Expression } from "./expression.js";
import { diagnosticAt, type Site } from "./site.js";

/** A name that an expression spells out. */
export interface Use {
  readonly name: string;
  readonly site: Site;
  readonly offset: number;
}

/** The calls of fragments whose names are constant. */
export function fragmentUses(expressions: readonly Expression[]): Use[] {
  const uses: Use[] = [];
  for (const { site, ast } of expressions) {
    if (!ast.source.includes("fragment")) continue;
    forEachNode(ast.root, (node) => {
      const [name] = node.kind === "call" && node.name === "fragment" ? node.args : [];
      if (name?.kind === "literal" && typeof name.value === "string") {
        uses.push({ name: name.value, site, offset: name.offset });
      }
    });
  }
  return uses;
}

export function unknownFragments(uses: readonly Use[], scope: Scope): Diagnostic[] {
  return uses
    .filter(({ name }) => scope.fragments.get(name) === undefined)
    .map(({ name, site, offset }) => diagnosticAt(site, offset, unknownFragment(name, scope)));
}

/** One error for each call that closes a cycle, by the fragment that holds the call. */
export function findCycles(
  fragments: Iterable<readonly [string, Fragment]>,
  usesOf: (fragment: Fragment) => readonly Use[],
): Map<Fragment, Diagnostic> {
  const cycles = new Map<Fragment, Diagnostic>();
  const seen = new Set<Fragment>();
  // A stack of our own, since users choose how long a chain of fragments is.
  const stack: { name: string; fragment: Fragment; pending: Use[] }[] = [];
  const open = new Map<Fragment, number>();
  const enter = (name: string, fragment: Fragment): void => {
    if (seen.has(fragment)) return;
    seen.add(fragment);
    open.set(fragment, stack.length);
    stack.push({ name, fragment, pending: usesOf(fragment).toReversed() });
  };
  for (const [name, fragment] of fragments) {
    enter(name, fragment);
    for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
      const use = top.pending.pop();
      const called = use && top.fragment.scope.fragments.get(use.name);
      if (use === undefined) {
        open.delete(stack.pop()!.fragment);
      } else if (called !== undefined && open.has(called)) {
        const names = [...stack.slice(open.get(called)).map((frame) => frame.name), use.name];
        cycles.set(top.fragment, diagnosticAt(use.site, use.offset, `fragments call each other: ${names.join(" → ")}`));
      } else if (called !== undefined) {
        enter(use.name, called);
      }
    }
  }
  return cycles;
}
