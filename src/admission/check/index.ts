import { locateIn, type Diagnostic } from "../../json/index.js";
import { UNKNOWN_KIND_SCHEMA, type Catalog, type Schema } from "../../schema/index.js";
import { diagnosticAt, type Expression } from "../../template/index.js";
import type { TemplateUnit, Unit } from "../compile/units.js";
import { findKind } from "../lookup.js";
import { globalsFor, paramsOf } from "./globals.js";
import { judge, type Note } from "./notes.js";
import { outlineOf } from "./outline.js";
import { fit } from "./output.js";
import { fitPatches } from "./patches.js";
import { pitfallWatcher, type Warn } from "./pitfalls.js";
import type { Frame } from "./reader.js";
import { Run, type Resolve } from "./run.js";
import { contentOf, Guard, isOptional, itemOf, type Shape } from "./shape.js";
import { targetsOf, type Target } from "./targets.js";

interface Checked {
  readonly catalog: Catalog;
  readonly schemas: readonly (Schema | undefined)[];
  /** What each subject that was looked up stood for. */
  readonly used: ReadonlyMap<string, Unit | undefined>;
  readonly findings: readonly Diagnostic[];
}

/** For one template, shared among its kinds. */
const MAX_STEPS = 60_000;

const checked = new WeakMap<Unit, Checked>();

/** What the schemas say against a template. It changes nothing of what runs. `units` is by subject. */
export function checkUnit(unit: Unit, catalog: Catalog, units: ReadonlyMap<string, Unit>): readonly Diagnostic[] {
  if (unit.role !== "template" || lacksContext(unit)) return [];
  const known = checked.get(unit);
  if (
    known &&
    isCurrent(known, unit, catalog) &&
    [...known.used].every(([subject, was]) => units.get(subject) === was)
  ) {
    return known.findings;
  }
  const used = new Map<string, Unit | undefined>();
  const find = (subject: string): Unit | undefined => used.set(subject, units.get(subject)).get(subject);
  const resolve: Resolve = (kind, namespace, name) =>
    (namespace === undefined ? undefined : find(`${kind} ${namespace}/${name}`)) ?? find(`Cluster${kind} ${name}`);
  const findings = checkTemplate(unit, catalog, resolve).filter((finding) => !isBroken(unit, finding));
  checked.set(unit, { catalog, schemas: schemasOf(unit, catalog), used, findings });
  return findings;
}

/** Without one of its variables or conditions, the rest of a template would be misjudged. */
function lacksContext({ spec, variables, conditions }: TemplateUnit): boolean {
  return variables.size < (spec.variables?.length ?? 0) || conditions.length < (spec.matchConditions?.length ?? 0);
}

/** Whether a finding is about a string that already has an error from the compiler. */
function isBroken({ diagnostics }: Unit, { subject, path, key = false }: Diagnostic): boolean {
  return diagnostics.some(
    (known) =>
      known.severity === "error" &&
      known.subject === subject &&
      (known.key ?? false) === key &&
      String(known.path) === String(path),
  );
}

function schemasOf({ matchers, spec }: TemplateUnit, catalog: Catalog): Checked["schemas"] {
  const params = spec.paramKind && findKind(catalog, spec.paramKind);
  const generated = (spec.generate ?? []).map((entry) => findKind(catalog, entry)?.schema);
  return [params?.schema, ...generated, ...targetsOf(matchers, catalog).map(({ schema }) => schema)];
}

/** A new catalog mostly differs in kinds that the template has nothing to do with. */
function isCurrent(known: Checked, unit: TemplateUnit, catalog: Catalog): boolean {
  if (known.catalog === catalog) return true;
  const schemas = schemasOf(unit, catalog);
  return schemas.length === known.schemas.length && schemas.every((schema, index) => schema === known.schemas[index]);
}

function checkTemplate(unit: TemplateUnit, catalog: Catalog, resolve: Resolve): Diagnostic[] {
  const targets = targetsOf(unit.matchers, catalog);
  const kinds = targets.flatMap(({ kind }) => kind ?? []);
  const params = paramsOf(unit.spec, catalog);
  const warnings = new Map<string, Diagnostic>();
  const warn: Warn = (topic, { at }, message) => {
    if (!warnings.has(topic))
      warnings.set(topic, { ...diagnosticAt(at.site, at.offset, message), severity: "warning" });
  };
  const notes = new Map<Target, readonly Note[]>();
  for (const target of targets) {
    const run = new Run(resolve, MAX_STEPS / targets.length);
    const names = globalsFor(target, kinds, params, catalog).set("ref", run.ref(unit.namespace));
    checkParts(
      unit,
      target,
      run,
      { names: names.set("variables", run.variablesShape), namespace: unit.namespace },
      warn,
      catalog,
    );
    // A guard may be among what was not read, so half a check proves nothing.
    if (run.exhausted) return [tooLarge(unit)];
    notes.set(target, run.finish());
  }
  return [...judge(notes, unit.native === true), ...warnings.values()];
}

function tooLarge({ document, subject }: Unit): Diagnostic {
  const message = "it is too large to be checked against the schemas of its kinds";
  return locateIn(document, { severity: "warning", subject, path: ["spec"], message });
}

function checkParts(unit: TemplateUnit, target: Target, run: Run, frame: Frame, warn: Warn, catalog: Catalog): void {
  const read = (expression: Expression, wanted?: string): Shape => {
    const shape = run.read(expression, frame);
    const { site, ast } = expression;
    if (wanted)
      run.expect(
        { node: expression, site, offset: ast.root.offset, call: undefined, guard: Guard.None },
        shape,
        wanted,
      );
    return shape;
  };
  for (const [name, expression] of unit.variables) run.define(name, expression, frame);
  const conditions = unit.conditions.map(
    ({ test }) =>
      (): Shape =>
        read(test, "a boolean"),
  );
  run.assuming(run.junction(conditions, false), true, () => {
    for (const mutation of unit.mutations) {
      const { site, type } = mutation;
      const root = {
        schema: target.schema,
        path: [],
        at: { node: site, site, offset: 0, call: undefined, guard: run.guard },
      };
      const onWrite = run.guard === Guard.Unreachable ? undefined : pitfallWatcher(unit, mutation, target, warn);
      const output = { run, merged: type !== "jsonPatch", onWrite };
      if (type === "template") {
        const { template = null } = unit.spec.mutations![site.path[2] as number]!;
        fit(outlineOf(mutation.body, template, site.origin, site.path)(run, frame), root, output);
      } else {
        (type === "jsonPatch" ? fitPatches : fit)(read(mutation.expression), root, output);
      }
    }
    for (const { test, message } of unit.validations) {
      const outcome = read(test, "a boolean");
      if (message) run.assuming(outcome, false, () => read(message, "a string"));
    }
    for (const { value } of unit.annotations) read(value, "a string");
    for (const { spec, forEach, body, site } of unit.generation) {
      const items = forEach && read(forEach);
      const item = items && itemOf(isOptional(items) ? contentOf(items) : items);
      const inner = item ? { ...frame, names: new Map([...frame.names, ["item", item]]) } : frame;
      const schema = findKind(catalog, spec)?.schema ?? UNKNOWN_KIND_SCHEMA;
      const root = { schema, path: [], at: { node: site, site, offset: 0, call: undefined, guard: run.guard } };
      fit(outlineOf(body, spec.template, site.origin, site.path)(run, inner), root, { run, merged: true });
    }
  });
}
