import type { Generation, MatchCondition, ReferenceDataSpec, TemplateSpec, Validation } from "../../api/index.js";
import type { Diagnostic, SourceDocument } from "../../json/index.js";
import type { MergeOptions } from "../../patch/index.js";
import type { Schema } from "../../schema/index.js";
import type { Body, Expression, Site, Use } from "../../template/index.js";
import type { Matcher } from "../match.js";
import type { LabelTest } from "../selector.js";

/** One resource, compiled by itself. It knows the others only by name, so it outlives changes to them. */
export interface UnitBase {
  readonly document: SourceDocument;
  readonly kind: string;
  readonly namespace: string | undefined;
  readonly name: string;
  /** `name`, or `namespace/name`. */
  readonly id: string;
  /** Such as `ClusterTemplate limits`. */
  readonly subject: string;
  /** It is one of Kubernetes' own policies with a binding, and keeps Kubernetes' ways where ours differ. */
  readonly native?: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

/** What a unit cannot run without. */
export interface Needs {
  readonly fragments: readonly Use[];
  readonly data: readonly Use[];
  /** Every expression of the unit, for the names that it may use and can do without. */
  readonly expressions: readonly Expression[];
}

export interface FragmentUnit extends UnitBase {
  readonly role: "fragment";
  readonly body: Body;
  readonly needs: Needs;
}

export interface DataUnit extends UnitBase {
  readonly role: "data";
  readonly spec: ReferenceDataSpec;
  readonly schema: Schema | undefined;
}

export type CompiledMutation =
  | { readonly type: "template"; readonly body: Body; readonly options: MergeOptions; readonly site: Site }
  | { readonly type: "jsonPatch" | "applyConfiguration"; readonly expression: Expression; readonly site: Site };

export interface CompiledValidation {
  readonly spec: Validation;
  readonly test: Expression;
  readonly message: Expression | undefined;
}

export interface CompiledGeneration {
  readonly spec: Generation;
  readonly forEach: Expression | undefined;
  readonly body: Body;
  readonly site: Site;
}

export interface TemplateUnit extends UnitBase {
  readonly role: "template";
  readonly spec: TemplateSpec;
  readonly matchers: readonly Matcher[];
  readonly paramSchema: Schema | undefined;
  readonly paramTest: LabelTest | undefined;
  readonly variables: ReadonlyMap<string, Expression>;
  readonly conditions: readonly (MatchCondition & { readonly test: Expression })[];
  readonly mutations: readonly CompiledMutation[];
  readonly validations: readonly CompiledValidation[];
  readonly annotations: readonly { readonly key: string; readonly value: Expression }[];
  readonly generation: readonly CompiledGeneration[];
  readonly needs: Needs;
}

/** A resource that breaks its schema, or a policy without a binding. Nothing of it runs. */
export interface InvalidUnit extends UnitBase {
  readonly role: "invalid";
}

export type Unit = TemplateUnit | FragmentUnit | DataUnit | InvalidUnit;

export function firstError(diagnostics: readonly Diagnostic[]): Diagnostic | undefined {
  return diagnostics.find(({ severity }) => severity === "error");
}
