import { DYN, Environment, listOf, type Library, type Value } from "../cel/index.js";
import { Failure } from "../cel/internal.js";
import { DiagnosticError, parseDocument, printJson } from "../json/index.js";
import type { Diagnostic, Json, SourceDocument } from "../json/index.js";
import { compileBody } from "./body.js";
import { Expansion, type Body, type Fragment, type Scope } from "./expansion.js";
import { Compiler } from "./expression.js";
import { templateLibrary } from "./library.js";
import { findCycles, fragmentUses, unknownFragments } from "./link.js";
import { wholeNumbersAsDoubles } from "./numbers.js";
import { SitedFailure, type Origin } from "./site.js";

/** JSON or YAML text, or the value that such a text would give. */
export type TemplateSource = string | object;

export interface TemplateOptions<Source = TemplateSource> {
  /** Reference data, which templates and fragments read as `ref`. */
  readonly ref?: object;
  readonly fragments?: Readonly<Record<string, Source>>;
  /** A missing key leaves its property or item out (`drop`, the default) or fails. */
  readonly missingKeys?: "drop" | "error";
  /** Every string value is CEL (`expression`, the default), or strings are literal and `${…}` embeds CEL. */
  readonly syntax?: "expression" | "interpolated";
  /** A whole number in the data is an `int` (the default), or a `double` as Go's encoding/json reads it. */
  readonly wholeNumbers?: "int" | "double";
  /** Your own CEL functions and constants. */
  readonly libraries?: readonly Library[];
}

/** Both methods throw `DiagnosticError`, and never change `data`. */
export interface Template {
  expand(data?: unknown): Json;
  /** Compact JSON, with the template's key order. */
  expandToJson(data?: unknown): string;
}

/** Kubernetes' budget for all the expressions of one policy. */
export const TEMPLATE_COST_BUDGET = 10_000_000;

const CHOICES = {
  missingKeys: ["drop", "error"],
  syntax: ["expression", "interpolated"],
  wholeNumbers: ["int", "double"],
};

let builtin: Environment | undefined;

/** It throws `DiagnosticError`, with every mistake in the template and its fragments. */
export function compileTemplate(template: TemplateSource, options: TemplateOptions = {}): Template {
  const faults: Diagnostic[] = [];
  const read = (source: TemplateSource, subject?: string): SourceDocument => {
    try {
      return typeof source === "string" ? parseDocument(source) : { value: source as Json };
    } catch (error) {
      if (!(error instanceof DiagnosticError)) throw error;
      faults.push(...error.diagnostics.map((diagnostic) => ({ ...diagnostic, subject })));
      return { value: null };
    }
  };
  const document = read(template);
  const fragments = Object.entries(options.fragments ?? {}).map(
    ([name, source]) => [name, read(source, subjectOf(name))] as const,
  );
  if (faults.length > 0) throw new DiagnosticError(faults);
  return compileDocument(document, { ...options, fragments: Object.fromEntries(fragments) });
}

/** `compileTemplate` for what is parsed already. */
export function compileDocument(document: SourceDocument, options: TemplateOptions<SourceDocument>): Template {
  checkChoices(options);
  const doubles = options.wholeNumbers === "double";
  const read = (data: unknown): Value => (doubles ? wholeNumbersAsDoubles(data) : (data as Value));
  const fragments = new Map<string, Fragment>();
  const scope: Scope = { ref: reporting(() => read(options.ref ?? {})), fragments };

  builtin ??= new Environment({ libraries: [templateLibrary], variables: { ref: DYN } });
  const shared = builtin.extend({ libraries: options.libraries });
  const diagnostics: Diagnostic[] = [];
  const compile = (origin: Origin, environment: Environment): Body => {
    const compiler = new Compiler(environment);
    const interpolated = options.syntax === "interpolated";
    const body = compileBody(origin.document.value, { compiler, origin, path: [], interpolated, doubles });
    diagnostics.push(...compiler.diagnostics);
    return body;
  };
  const body = compile({ document }, shared.extend({ variables: { data: DYN } }));
  const inFragments = shared.extend({ variables: { args: listOf(DYN) } });
  for (const [name, source] of Object.entries(options.fragments ?? {})) {
    fragments.set(name, { body: compile({ document: source, subject: subjectOf(name) }, inFragments), scope });
  }
  const expressions = [{ body }, ...fragments.values()].flatMap((each) => each.body.expressions);
  diagnostics.push(...unknownFragments(fragmentUses(expressions), scope));
  diagnostics.push(...findCycles(fragments, (fragment) => fragmentUses(fragment.body.expressions)).values());
  if (diagnostics.length > 0) throw new DiagnosticError(diagnostics);

  const settings = { dropMissing: options.missingKeys !== "error", budget: TEMPLATE_COST_BUDGET };
  // If the whole template is left out, null is all that JSON has for that.
  const expand = (data: unknown = {}): Json =>
    reporting(
      () => (body.expand(new Expansion(scope, settings), { data: read(data), ref: scope.ref }) ?? null) as Json,
    );
  return { expand, expandToJson: (data) => printJson(expand(data)) };
}

function subjectOf(fragment: string): string {
  return `fragment '${fragment}'`;
}

/** JavaScript callers have no compiler to tell them, and a misspelt "error" would silently drop keys. */
function checkChoices(options: Pick<TemplateOptions, keyof typeof CHOICES>): void {
  for (const [name, allowed] of Object.entries(CHOICES)) {
    const value = options[name as keyof typeof CHOICES];
    if (value === undefined || allowed.includes(value)) continue;
    throw new TypeError(`the option ${name} must be "${allowed.join('" or "')}", not ${JSON.stringify(value)}`);
  }
}

function reporting<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof SitedFailure) throw new DiagnosticError([error.toDiagnostic(true)]);
    throw error instanceof Failure ? new DiagnosticError([{ severity: "error", message: error.message }]) : error;
  }
}
