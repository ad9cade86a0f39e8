import { BOOL, defineFunction, DYN, Environment, formatType, optionalOf, overload } from "../cel/index.js";
import type { Program, Type } from "../cel/index.js";
import { forEachNode, type CheckedAst } from "../cel/internal.js";
import { DiagnosticError, didYouMean, type Diagnostic, type Path } from "../json/index.js";
import { celTypeOf } from "./cel-types.js";
import { sameValue } from "./rule-values.js";
import { fieldSchema, type Schema, type ValidationRule } from "./types.js";

export interface CompiledRule {
  readonly source: ValidationRule;
  readonly test: Program;
  readonly message: Program | undefined;
  readonly usesOldSelf: boolean;
  readonly fieldPath: Path;
}

interface CompiledRules {
  readonly rules: readonly CompiledRule[];
  /** Their paths start inside `x-kubernetes-validations`. */
  readonly diagnostics: readonly Diagnostic[];
}

type Report = (field: keyof ValidationRule, message: string, more?: Partial<Diagnostic>) => void;

const REASONS = ["FieldValueInvalid", "FieldValueForbidden", "FieldValueRequired", "FieldValueDuplicate"];
const SCALARS: readonly Type["kind"][] = ["bool", "int", "uint", "double", "string", "bytes", "timestamp", "duration"];
const EQUALITIES = new Map([
  ["_==_", "@same"],
  ["_!=_", "@differs"],
]);

let shared: Environment | undefined;

function baseEnvironment(): Environment {
  const functions = [...EQUALITIES.values()].map((name) =>
    defineFunction(name, {
      overloads: [overload([DYN, DYN], BOOL, (a, b, meter) => sameValue(a, b, meter) === (name === "@same"))],
    }),
  );
  return (shared ??= new Environment({ libraries: [{ name: "validation rules", functions }] }));
}

/** Only rules know of lists whose order does not count, so they compare collections with functions of their own. */
function useRuleEquality({ root, types }: CheckedAst): void {
  forEachNode(root, (node) => {
    if (node.kind !== "call" || !EQUALITIES.has(node.name)) return;
    if (!SCALARS.includes(types.get(node.args[0]!.id)!.kind)) Object.assign(node, { name: EQUALITIES.get(node.name) });
  });
}

function mentionsOldSelf({ root }: CheckedAst): boolean {
  let found = false;
  forEachNode(root, (node) => (found ||= node.kind === "identifier" && node.name === "oldSelf"));
  return found;
}

function compileExpression(
  environment: Environment,
  source: ValidationRule,
  field: "rule" | "messageExpression",
  report: Report,
): { program: Program; usesOldSelf: boolean } | undefined {
  try {
    const checked = environment.check(environment.parse(source[field]!));
    if (checked.diagnostics.length > 0) throw new DiagnosticError(checked.diagnostics);
    useRuleEquality(checked);
    const program = environment.compile(checked);
    const wanted = field === "rule" ? "bool" : "string";
    if ([wanted, "dyn"].includes(program.type.kind)) return { program, usesOldSelf: mentionsOldSelf(checked) };
    report(field, `expected ${wanted} but the expression gives ${formatType(program.type)}`);
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    for (const { message, offset } of error.diagnostics) report(field, message, { offset, expression: source[field] });
  }
  return undefined;
}

/** `.a.b['c.d']`, of which every step must be in the schema. */
function readFieldPath(text: string, root: Schema, report: Report): Path {
  const steps = [...text.matchAll(/\.([^.[\]]+)|\['((?:[^'\\]|\\.)*)'\]/gy)];
  if (steps.map(([step]) => step).join("") !== text) report("fieldPath", "expected a path such as .a.b or .a['b.c']");
  const path = steps.map(([, name, quoted]) => name ?? quoted!.replace(/\\(.)/g, "$1"));
  let schema = root;
  for (const key of path) {
    const field = fieldSchema(schema, key);
    if (field === undefined) {
      report("fieldPath", `the schema has no field '${key}'${didYouMean(key, schema.properties?.keys() ?? [])}`);
      break;
    }
    schema = field;
  }
  return path;
}

function compileRule(schema: Schema, source: ValidationRule, report: Report): CompiledRule[] {
  const { optionalOldSelf, messageExpression, fieldPath = "", reason, message: text } = source;
  const self = celTypeOf(schema, { rules: true });
  const environment = baseEnvironment().extend({
    variables: { self, oldSelf: optionalOldSelf ? optionalOf(self) : self },
  });
  const test = compileExpression(environment, source, "rule", report);
  const message = messageExpression ? compileExpression(environment, source, "messageExpression", report) : undefined;
  const path = readFieldPath(fieldPath, schema, report);
  if (reason !== undefined && !REASONS.includes(reason)) report("reason", `must be one of ${REASONS.join(", ")}`);
  if (text?.trim().includes("\n")) report("message", "must be one line");
  if (test === undefined) return [];
  const { program, usesOldSelf } = test;
  if (optionalOldSelf && !usesOldSelf) report("optionalOldSelf", "the rule does not use oldSelf");
  return [{ source, test: program, message: message?.program, usesOldSelf, fieldPath: path }];
}

const compiled = new WeakMap<Schema, CompiledRules>();

/** The rules that stand on the schema itself. */
export function rulesOf(schema: Schema): CompiledRules {
  let result = compiled.get(schema);
  if (result === undefined) {
    const diagnostics: Diagnostic[] = [];
    const rules = (schema.rules ?? []).flatMap((source, index) =>
      compileRule(schema, source, (field, message, more) =>
        diagnostics.push({ severity: "error", path: [index, field], message, ...more }),
      ),
    );
    compiled.set(schema, (result = { rules, diagnostics }));
  }
  return result;
}
