import type { Value } from "../../cel/index.js";
import { fail, quoted } from "../../cel/internal.js";
import { copyObject, deleteKey, didYouMean, setKey, type Diagnostic } from "../../json/index.js";
import {
  diagnosticAt,
  findCycles,
  unknownFragments,
  type Body,
  type Fragment,
  type Scope,
} from "../../template/index.js";
import type { Lookup } from "../lookup.js";
import { resolveData, type ResolvedData } from "./data.js";
import { firstError, type DataUnit, type FragmentUnit, type Needs, type Unit } from "./units.js";

export interface LinkedFragment extends Fragment {
  readonly unit: FragmentUnit | undefined;
  readonly scope: NameScope;
}

/** Stands in for a fragment that is wrong, so that it still hides the cluster's fragment of its name. */
function brokenBody(name: string): Body {
  return { expressions: [], expand: () => fail(`the fragment ${quoted(name)} does not compile`) };
}

/** The fragments and data of the cluster, or those of one namespace in front of the cluster's. */
export class NameScope implements Scope {
  readonly ref: Record<string, Value>;
  readonly fragments = {
    get: (name: string): LinkedFragment | undefined => this.ownFragments.get(name) ?? this.outer?.fragments.get(name),
    keys: (): string[] => [...this.ownFragments.keys(), ...(this.outer?.fragments.keys() ?? [])],
  };
  private readonly ownFragments = new Map<string, LinkedFragment>();
  private readonly ownData = new Map<string, ResolvedData>();
  private readonly cycles: ReadonlyMap<Fragment, Diagnostic>;
  private readonly faults = new Map<LinkedFragment, readonly Diagnostic[]>();

  constructor(
    units: readonly Unit[],
    lookup: Lookup,
    private readonly outer?: NameScope,
  ) {
    const data = units.filter(({ kind }) => kind.endsWith("ReferenceData"));
    this.ref = outer && data.length === 0 ? outer.ref : copyObject(outer?.ref ?? {});
    for (const unit of data) this.addData(unit.name, unit.role === "data" ? unit : undefined, lookup);
    for (const each of units.filter(({ kind }) => kind.endsWith("Fragment"))) {
      const unit = each.role === "fragment" && !firstError(each.diagnostics) ? each : undefined;
      this.ownFragments.set(each.name, { unit, body: unit?.body ?? brokenBody(each.name), scope: this });
    }
    // A cluster's fragment cannot call back into a namespace, so a cycle stays within one scope.
    const usesOf = (fragment: Fragment): Needs["fragments"] =>
      (fragment.scope === this && (fragment as LinkedFragment).unit?.needs.fragments) || [];
    this.cycles = findCycles(this.ownFragments, usesOf);
  }

  /** What keeps a unit of this scope from being ready, beyond its own diagnostics. */
  faultsOf(unit: Unit): readonly Diagnostic[] {
    if (unit.role === "invalid") return [];
    if (unit.role === "data") return this.ownData.get(unit.name)!.diagnostics;
    const cycle = unit.role === "fragment" ? this.cycles.get(this.ownFragments.get(unit.name)!) : undefined;
    return cycle ? [cycle] : [...this.missing(unit.needs), ...this.unready(unit.needs)];
  }

  private addData(name: string, unit: DataUnit | undefined, lookup: Lookup): void {
    const data = unit ? resolveData(unit, lookup) : { value: undefined, diagnostics: [] };
    this.ownData.set(name, data);
    if (data.value === undefined) deleteKey(this.ref, name);
    else setKey(this.ref, name, data.value);
  }

  private findData(name: string): ResolvedData | undefined {
    return this.ownData.get(name) ?? this.outer?.findData(name);
  }

  /** Only warnings, since GitOps tools apply resources in any order. */
  private missing({ fragments, data }: Needs): Diagnostic[] {
    const absent = data.flatMap(({ name, site, offset }) => {
      const found = this.findData(name);
      if (found?.value !== undefined) return [];
      const unknown = (): string =>
        `there is no reference data ${quoted(name)}${didYouMean(name, Object.keys(this.ref))}`;
      return diagnosticAt(site, offset, found ? `the reference data ${quoted(name)} is not ready` : unknown());
    });
    return [...unknownFragments(fragments, this), ...absent].map(asWarning);
  }

  private unready({ fragments }: Needs): Diagnostic[] {
    return fragments.flatMap(({ name, site, offset }) => {
      const fragment = this.fragments.get(name);
      const reason = fragment && firstFault(fragment);
      return reason
        ? asWarning(diagnosticAt(site, offset, `the fragment ${quoted(name)} is not ready: ${reason}`))
        : [];
    });
  }

  /** What is wrong with the fragment itself, leaving aside those that it calls. */
  ownFault(fragment: LinkedFragment): string | undefined {
    if (fragment.unit === undefined) return "a fragment does not compile";
    if (!this.faults.has(fragment)) this.faults.set(fragment, this.missing(fragment.unit.needs));
    return (this.cycles.get(fragment) ?? this.faults.get(fragment)![0])?.message;
  }
}

function firstFault(start: LinkedFragment): string | undefined {
  const reached = new Set([start]);
  for (const fragment of reached) {
    const fault = fragment.scope.ownFault(fragment);
    if (fault !== undefined) return fault;
    for (const { name } of fragment.unit!.needs.fragments) reached.add(fragment.scope.fragments.get(name)!);
  }
  return undefined;
}

function asWarning(diagnostic: Diagnostic): Diagnostic {
  return { ...diagnostic, severity: "warning" };
}
