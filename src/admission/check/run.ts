import { DYN } from "../../cel/index.js";
import { isObject, type Json } from "../../json/index.js";
import type { Expression } from "../../template/index.js";
import { firstError, type Unit } from "../compile/units.js";
import type { Found } from "./fields.js";
import type { Note } from "./notes.js";
import { outlineOf } from "./outline.js";
import { Reader, type Frame } from "./reader.js";
import { Guard, list, nounOf, ofSchema, truth, UNKNOWN, type Shape, type Spot } from "./shape.js";

/** The unit that a name stands for in a namespace, or in the cluster. */
export type Resolve = (
  kind: "Fragment" | "ReferenceData",
  namespace: string | undefined,
  name: string,
) => Unit | undefined;

/** A variable is read once. What it noted counts as surely as its surest use is reached. */
interface Variable {
  readonly shape: Shape;
  readonly notes: readonly Note[];
  readonly uses: Note[];
}

const MAX_CALL_DEPTH = 8;

/** The check of one template against one kind. */
export class Run {
  guard: number = Guard.None;
  private notes: Note[] = [];
  private readonly variables = new Map<string, Variable>();

  constructor(
    private readonly resolve: Resolve,
    private steps: number,
  ) {}

  /** False once the budget is used up. Whatever is left then goes unchecked. */
  spend(): boolean {
    return --this.steps >= 0;
  }

  get exhausted(): boolean {
    return this.steps < 0;
  }

  read(expression: Expression, frame: Frame): Shape {
    return new Reader(this, frame, expression).read(expression.ast.root);
  }

  note(at: Spot, problem: Note["problem"], { guard = Guard.None, mild }: Partial<Note> = {}): void {
    this.notes.push({ at, problem, mild, guard: Math.max(guard, this.guard, at.guard) });
  }

  settle(at: Spot, found: Found, guard?: number): Shape {
    const wrong = typeof found === "function";
    this.note(at, wrong ? found : undefined, { guard });
    return wrong ? UNKNOWN : found;
  }

  expect(at: Spot, { type }: Shape, wanted: string): void {
    const noun = nounOf(type) ?? wanted;
    this.note(at, noun === wanted ? undefined : (): string => `expected ${wanted} but found ${noun}`);
  }

  /** Reads what runs only when the test has that outcome. */
  assuming<T>(test: Shape, outcome: boolean, read: () => T): T {
    const outer = this.guard;
    this.guard = Math.max(outer, guardOf(test, outcome));
    const result = read();
    this.guard = outer;
    return result;
  }

  /** `&&` or `||`. Any operand that is `decisive` hides the failures of the others, whatever their order. */
  junction(tests: readonly (() => Shape)[], decisive: boolean): Shape {
    const read = tests.map((test) => {
      const from = this.notes.length;
      return { from, shape: test(), to: this.notes.length };
    });
    const guards = read.map(({ shape }) => guardOf(shape, !decisive));
    const first = read.findIndex(({ shape }) => shape.constant === decisive);
    for (const [index, { from, to }] of read.entries()) {
      const others = guards.filter((_, other) => other !== index);
      const guard = Math.min(Math.max(Guard.None, ...others), index === first ? Guard.Asked : Guard.Unreachable);
      for (const note of this.notes.slice(from, to)) note.guard = Math.max(note.guard, guard);
    }
    const open = read.some(({ shape }) => shape.constant === undefined);
    const guard = Math.max(Guard.None, ...read.map(({ shape }) => shape.guard ?? Guard.None));
    return { ...truth(first >= 0 ? decisive : open ? undefined : !decisive), guard };
  }

  /** The shape of `ref`. */
  ref(namespace: string | undefined): Shape {
    const known = (name: string): Shape => {
      const unit = this.resolve("ReferenceData", namespace, name);
      return ofSchema(unit?.role === "data" ? unit.schema : undefined);
    };
    return { type: DYN, known };
  }

  /** The shape of `variables`. */
  readonly variablesShape: Shape = {
    type: DYN,
    known: (name) => {
      const variable = this.variables.get(name);
      if (variable === undefined) return undefined;
      const use = { at: variable.shape.at!, guard: this.guard };
      if (use.at) this.notes.push(use);
      variable.uses.push(use);
      return variable.shape;
    },
  };

  define(name: string, expression: Expression, frame: Frame): void {
    const from = this.notes.length;
    const shape = this.read(expression, frame);
    this.variables.set(name, { shape, notes: this.notes.slice(from), uses: [] });
  }

  fragment({ constant: name }: Shape, args: readonly Shape[], from: Spot, caller: Frame): Shape {
    const depth = (caller.call?.depth ?? 0) + 1;
    if (typeof name !== "string" || depth > MAX_CALL_DEPTH) return UNKNOWN;
    for (let call = caller.call; call; call = call.from.call) if (call.name === name) return UNKNOWN;
    const unit = this.resolve("Fragment", caller.namespace, name);
    if (unit?.role !== "fragment" || firstError(unit.diagnostics)) return UNKNOWN;
    const { document, subject, namespace, body } = unit;
    const id = `${caller.call?.id ?? ""} ${from.site.path.join(".")}:${from.site.start}:${from.offset}`;
    const names = new Map(Object.entries({ args: list(args, true), ref: this.ref(namespace) }));
    const outline = outlineOf(body, templateOf(document.value), { document, subject }, ["spec", "template"]);
    return outline(this, { names, namespace, call: { name, from, depth, id } });
  }

  finish(): readonly Note[] {
    for (const { notes, uses } of [...this.variables.values()].reverse()) {
      const surest = uses.reduce<number>(
        (least, use) => Math.min(least, use.guard),
        uses.length ? Guard.Unreachable : Guard.Tested,
      );
      for (const note of notes) note.guard = Math.max(note.guard, surest);
    }
    return this.notes;
  }
}

function templateOf(resource: Json): Json {
  return (isObject(resource) && isObject(resource.spec) ? resource.spec.template : undefined) ?? null;
}

function guardOf({ constant, guard = Guard.None }: Shape, outcome: boolean): number {
  return constant === undefined ? guard : constant === outcome ? Guard.None : Guard.Unreachable;
}
