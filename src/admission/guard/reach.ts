import { forEachNode, selectionsFrom } from "../../cel/internal.js";
import { selects } from "../compile/instances.js";
import type { FragmentUnit, Needs, TemplateUnit, Unit } from "../compile/units.js";

/** The names that expressions may ask for, whether or not anything has them. */
interface Names {
  readonly spelt: Set<string>;
  /** Some name is computed, so it may be any. */
  computed: boolean;
}

/** What a Template or a Fragment may use, itself and through the Fragments of its namespace. */
export class Reach {
  /** It calls `authorizer.serviceAccount`. */
  asksForOthers = false;
  private readonly fragments: Names = { spelt: new Set(), computed: false };
  private readonly data: Names = { spelt: new Set(), computed: false };

  /** `neighbours` are the units of its namespace. A ClusterFragment sees none of them, so the search ends there. */
  constructor(
    private readonly start: TemplateUnit | FragmentUnit,
    neighbours: readonly Unit[],
  ) {
    const reached = new Set([start]);
    for (const { needs } of reached) {
      this.add(needs);
      for (const unit of neighbours) if (unit.role === "fragment" && this.includes(unit)) reached.add(unit);
    }
  }

  includes(unit: Unit): boolean {
    if (unit.kind === "Template") return false;
    const { spelt, computed } = unit.kind === "Fragment" ? this.fragments : this.data;
    if (computed || spelt.has(unit.name)) return true;
    return this.start.role === "template" && selects(this.start, unit);
  }

  private add({ expressions }: Needs): void {
    for (const { ast } of expressions) {
      const selections = selectionsFrom(ast.root, "ref");
      for (const { field } of selections) this.data.spelt.add(field);
      let mentions = 0;
      forEachNode(ast.root, (node) => {
        if (node.kind === "identifier" && /^\.?ref$/.test(node.name)) mentions++;
        if (node.kind !== "call") return;
        if (node.name === "serviceAccount") this.asksForOthers = true;
        if (!/^\.?fragment$/.test(node.name)) return;
        const [name] = node.args;
        if (name?.kind === "literal" && typeof name.value === "string") this.fragments.spelt.add(name.value);
        else this.fragments.computed = true;
      });
      if (mentions > selections.length) this.data.computed = true;
    }
  }
}
