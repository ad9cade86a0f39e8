import { formatPath, type Diagnostic } from "../../json/index.js";
import { diagnosticAt } from "../../template/index.js";
import { Guard, type Spot } from "./shape.js";
import type { Target } from "./targets.js";

/** What one kind makes of one place. Places that are right are noted too, since they excuse the other kinds. */
export interface Note {
  readonly at: Spot;
  guard: number;
  /** Lazy, because a suggestion takes a search and most problems are excused. */
  readonly problem?: () => string;
  /** It runs, though hardly as it was meant to. */
  readonly mild?: boolean;
}

type Seen = readonly (readonly [Target, Note])[];

const MAX_FINDINGS = 50;
const MAX_KINDS_NAMED = 3;

/** Weighs what each kind found. With `lenient`, nothing is an error. */
export function judge(notes: ReadonlyMap<Target, readonly Note[]>, lenient: boolean): Diagnostic[] {
  const places = new Map<object, Map<string | undefined, [Target, Note][]>>();
  for (const own of notes.values()) for (const { at, problem } of own) if (problem) places.set(at.node, new Map());
  for (const [target, own] of notes) {
    for (const note of own) {
      const calls = places.get(note.at.node);
      const id = note.at.call?.id;
      if (calls && !calls.get(id)?.push([target, note])) calls.set(id, [[target, note]]);
    }
  }
  const findings: Diagnostic[] = [];
  for (const seen of [...places.values()].flatMap((calls) => [...calls.values()])) {
    const finding = findings.length < MAX_FINDINGS && weigh(seen, notes.size, lenient);
    if (finding) findings.push(finding);
  }
  return findings;
}

function weigh(seen: Seen, kinds: number, lenient: boolean): Diagnostic | undefined {
  const reached = seen.filter(([target, { guard }]) => guard < Guard.Unreachable && !target.unlikely);
  const wrong = reached.filter(([, { problem }]) => problem);
  const failing = new Set(wrong.map(([target]) => target));
  const always = reached.every(([target]) => failing.has(target));
  const shown = always ? wrong : wrong.filter(([, { guard, mild }]) => guard === Guard.None && !mild);
  const [, note] = shown.find(([, { guard }]) => guard < Guard.Asked) ?? shown[0] ?? [];
  if (note === undefined) return undefined;
  const message = note.problem!();
  // A fragment that serves several sorts of argument asks for fields that some of them lack.
  if (note.at.call && note.guard === Guard.Asked && !message.includes("did you mean")) return undefined;
  const everywhere = new Set(seen.filter(([, { problem }]) => problem).map(([target]) => target)).size === kinds;
  const sure = everywhere && note.guard < Guard.Asked && !note.mild && !lenient;
  const names = [...new Set(shown.flatMap(([{ kind }]) => kind ?? []))];
  const more = names.length > MAX_KINDS_NAMED ? ` and ${names.length - MAX_KINDS_NAMED} more` : "";
  const prefix = everywhere || names.length === 0 ? "" : `for ${names.slice(0, MAX_KINDS_NAMED).join(", ")}${more}: `;
  const diagnostic = diagnosticAt(note.at.site, note.at.offset, prefix + message + trailOf(note.at));
  return { ...diagnostic, severity: sure ? "error" : "warning" };
}

function trailOf({ call }: Spot): string {
  const steps: string[] = [];
  for (let step = call; step !== undefined; step = step.from.call) {
    const { origin, path } = step.from.site;
    steps.push(`'${step.name}' is called by ${origin.subject} at ${formatPath(path)}`);
  }
  return steps.length === 0 ? "" : ` (${steps.join(", ")})`;
}
