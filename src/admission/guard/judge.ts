import type { AdmissionRequest } from "../../api/index.js";
import { formatDiagnostic, type Diagnostic } from "../../json/index.js";
import type { ResourceReport } from "../compile/set.js";
import { firstError, type Unit } from "../compile/units.js";
import { MAX_WARNINGS, STATUS_CODES, warningLine, type Reason } from "../review/findings.js";
import type { Verdict } from "../review/verdict.js";
import { lackOf } from "./access.js";
import { casualtiesOf, summaryOf, type Casualty } from "./breakage.js";
import { actsAlike, changeOf, isTerminating, outcomeOf, type Change, type Outcome, type World } from "./change.js";
import { exceededLimit } from "./limits.js";
import { requirementsOf, unitsIn } from "./permissions.js";
import { Reach } from "./reach.js";

/** A verdict without the parts that only a template fills in. */
type Ruling = Pick<Verdict, "allowed" | "message" | "code" | "reason" | "warnings">;

const MAX_CASUALTIES = 10;

function accepted(warnings: readonly string[] = []): Ruling {
  return { allowed: true, warnings: [...new Set(warnings)].slice(0, MAX_WARNINGS).map(warningLine) };
}

function refused(reason: Reason, message: string): Ruling {
  return { allowed: false, reason, code: STATUS_CODES[reason], message, warnings: [] };
}

function invalid({ subject }: Change, diagnostics: readonly Diagnostic[]): Ruling {
  return refused("Invalid", [`${subject} is invalid:`, ...diagnostics.map(formatDiagnostic)].join("\n"));
}

/** Decides on a creation, an update or a deletion of one of our own resources. */
export async function judge(request: AdmissionRequest, world: World): Promise<Verdict> {
  const ruling = request.subResource ? accepted() : await rule(changeOf(request, world), world);
  return { ...ruling, auditAnnotations: {}, patch: [], object: request.object ?? null };
}

async function rule(change: Change, world: World): Promise<Ruling> {
  const { kind, namespace, subject, old, next } = change;
  if (next === undefined ? kind.endsWith("Template") : old !== undefined && actsAlike(old, next)) return accepted();
  const excess = exceededLimit(change);
  if (excess !== undefined) return refused("Forbidden", `${subject} is refused: ${excess}`);
  // Without an answer the namespace counts as alive, which excuses nothing.
  const home = namespace && old ? await world.namespace(namespace).catch(() => undefined) : undefined;
  const leaving = isTerminating(old) || isTerminating(home);
  if (leaving && next === undefined) return accepted();

  const outcome = outcomeOf(change, world);
  const report = outcome.after.get(subject);
  if (report && firstError(report.unit.diagnostics)) return invalid(change, report.diagnostics);
  // Before the other diagnostics, which may quote a ConfigMap.
  const denial = namespace === undefined ? undefined : await checkAuthor(change, outcome, world);
  if (denial !== undefined) return denial;
  if (report && firstError(report.diagnostics)) return invalid(change, report.diagnostics);
  if (report && awaitsConfigMap(report, world)) {
    const note = `${subject}: its ConfigMap is read once it is stored; its Ready condition will tell the result`;
    return accepted([...report.unit.diagnostics.map(summaryOf), note]);
  }
  const warnings = report ? [...report.diagnostics.map(summaryOf), ...hiddenNames(report.unit, outcome)] : [];
  return weigh(change, casualtiesOf(change, outcome, home), old === undefined || leaving, warnings);
}

async function checkAuthor(change: Change, outcome: Outcome, world: World): Promise<Ruling | undefined> {
  const required = requirementsOf(change, outcome, world.set.catalog);
  const faults = required.filter((each) => "severity" in each);
  if (faults.length > 0) return invalid(change, faults);
  const permissions = required.filter((each) => "verb" in each);
  try {
    const lack = await lackOf(permissions, change, world);
    return lack === undefined ? undefined : refused("Forbidden", `${change.subject} is refused: ${lack}`);
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    const message = `${change.subject} is refused: its author's permissions could not be checked: ${cause}`;
    return { allowed: false, reason: "InternalError", code: 500, message, warnings: [] };
  }
}

function configMapOf(unit: Unit): string | undefined {
  const reference = unit.role === "data" ? unit.spec.configMapRef : undefined;
  return reference && `${reference.namespace ?? unit.namespace}/${reference.name}`;
}

/** The world holds only the ConfigMaps that stored resources refer to, so the lack of another one means nothing. */
function awaitsConfigMap({ unit, fault }: ResourceReport, { set }: World): boolean {
  const wanted = configMapOf(unit);
  if (wanted === undefined || fault === undefined) return false;
  return !set.resources.some((stored) => configMapOf(stored.unit) === wanted);
}

/** Someone with fewer rights may have put such a resource there before the Template came. */
function hiddenNames(template: Unit, { after }: Outcome): string[] {
  if (template.role !== "template" || template.namespace === undefined) return [];
  const neighbours = unitsIn(after, template.namespace);
  const reach = new Reach(template, neighbours);
  return neighbours
    .filter((unit) => reach.includes(unit) && after.has(`Cluster${unit.kind} ${unit.name}`))
    .map(({ subject, kind, name }) => `${template.subject}: it gets ${subject} in place of Cluster${kind} ${name}`);
}

/** With `excused`, as for a resource that arrives late or is on its way out, no template stands in the way. */
function weigh(change: Change, casualties: readonly Casualty[], excused: boolean, warnings: string[]): Ruling {
  // A tenant's resource never stands in the way of the cluster's.
  const entitled = casualties.filter(({ unit }) => unit.namespace === undefined || change.namespace !== undefined);
  // A fragment's own new error is a cycle, which any of its members may be blamed for.
  const cycles = entitled.filter(({ unit }) => unit.role === "fragment").map(({ fault }) => fault);
  if (cycles.length > 0 && change.next !== undefined) return invalid(change, cycles);
  const broken = excused ? [] : entitled.filter(({ worked }) => worked);
  if (broken.length === 0) {
    const notes = casualties.map(({ unit, fault }) => `${unit.subject} will not work: ${summaryFor(unit, fault)}`);
    return accepted([...warnings, ...notes]);
  }
  const shown = broken.slice(0, MAX_CASUALTIES);
  const more = broken.length > shown.length ? ` and ${broken.length - shown.length} more` : "";
  const names = shown.map(({ unit }) => unit.subject).join(", ") + more;
  const heading = `${change.next ? "changing" : "deleting"} ${change.subject} would break ${names}:`;
  const details = shown.map(({ fault }) => formatDiagnostic({ ...fault, severity: "error" }));
  return refused("Forbidden", [heading, ...details].join("\n"));
}

function summaryFor({ subject }: Unit, fault: Diagnostic): string {
  return summaryOf(fault.subject === subject ? { ...fault, subject: undefined } : fault);
}
