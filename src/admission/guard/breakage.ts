import { formatPath, type Diagnostic, type JsonObject } from "../../json/index.js";
import { selects, takesInstances } from "../compile/instances.js";
import type { ResourceReport } from "../compile/set.js";
import { firstError, type TemplateUnit, type Unit } from "../compile/units.js";
import { withNameLabel } from "../lookup.js";
import { labelsOf } from "../objects.js";
import { isTerminating, type Change, type Outcome } from "./change.js";

/** Another resource that is worse off after a change. */
export interface Casualty {
  readonly unit: Unit;
  readonly fault: Diagnostic;
  /** It is a template that works now. */
  readonly worked: boolean;
}

type Reports = Outcome["before"];

function faultOf({ diagnostics, fault }: ResourceReport): Diagnostic | undefined {
  return firstError(diagnostics) ?? fault;
}

/** `home` is the Namespace of the changed resource. */
export function casualtiesOf(change: Change, outcome: Outcome, home: JsonObject | undefined): Casualty[] {
  return [...outcome.after.values()].flatMap((report): Casualty[] => {
    const { unit } = report;
    const was = outcome.before.get(unit.subject);
    if (unit.subject === change.subject || was === undefined || isTerminating(unit.document.value)) return [];
    if (unit.role === "template" && faultOf(was) === undefined) {
      const fault = faultOf(report) ?? lostParams(unit, change, outcome, home);
      return fault ? [{ unit, fault, worked: true }] : [];
    }
    const fault = firstError(was.diagnostics) ? undefined : firstError(report.diagnostics);
    return fault ? [{ unit, fault, worked: false }] : [];
  });
}

function lostParams(
  template: TemplateUnit,
  change: Change,
  { before, after }: Outcome,
  home: JsonObject | undefined,
): Diagnostic | undefined {
  if (!takesInstances(template) || template.spec.paramKind?.kind !== change.kind) return undefined;
  const touched = [before, after].flatMap((reports) => reports.get(change.subject) ?? []);
  if (!touched.some(({ unit }) => selects(template, unit)) || !runsIn(template, home)) return undefined;
  if (paramsProblem(template, instancesOf(template, before, change)) !== undefined) return undefined;
  // Each member of a collection is judged while the others are still stored, and none says which others go.
  const wholesale = change.next === undefined && !change.request.name;
  const problem = paramsProblem(template, wholesale ? [] : instancesOf(template, after, change));
  if (problem === undefined) return undefined;
  const message = wholesale ? "deleting a collection may leave it no params; delete them by name" : problem;
  return { severity: "error", subject: template.subject, path: ["spec", "paramRef"], message };
}

/** A ClusterTemplate that takes params from the namespace of each request needs none where it does not run. */
function runsIn({ spec, matchers }: TemplateUnit, home: JsonObject | undefined): boolean {
  if (home === undefined || spec.paramRef?.namespace) return true;
  return matchers.every(({ namespaceTest }) => namespaceTest?.(labelsOf(withNameLabel(home))) ?? true);
}

function instancesOf(template: TemplateUnit, reports: Reports, { namespace }: Change): ResourceReport[] {
  return [...reports.values()].filter(({ unit }) => unit.namespace === namespace && selects(template, unit));
}

function paramsProblem({ spec }: TemplateUnit, instances: readonly ResourceReport[]): string | undefined {
  const unready = instances.find(({ fault }) => fault);
  if (unready) return `its params in ${unready.unit.subject} would not be ready`;
  const needed = spec.paramRef?.parameterNotFoundAction !== "Allow";
  return needed && instances.length === 0 ? "it would find no params" : undefined;
}

/** One line, without the expression. */
export function summaryOf({ subject, path = [], message }: Diagnostic): string {
  return [subject, formatPath(path), message].filter(Boolean).join(": ");
}
