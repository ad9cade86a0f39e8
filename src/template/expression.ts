import type { Bindings, Environment, Type, Value } from "../cel/index.js";
import {
  check,
  compileMeter,
  Failure,
  plan,
  type Ast,
  type CheckedAst,
  type Evaluation,
  type Plan,
} from "../cel/internal.js";
import { DiagnosticError, pastedAdvice, type Diagnostic } from "../json/index.js";
import { markRemovals } from "./library.js";
import { diagnosticAt, sited, type Site } from "./site.js";

/** A compiled expression that knows where it was written. */
export interface Expression {
  readonly site: Site;
  readonly ast: Ast;
  readonly type: Type;
  readonly plan: Plan;
}

/** Text that was surely meant as a string: a word, a name with dashes, an image, a quantity, a path, a flag or a URL. */
const PLAIN_TEXT = /^(?:(?:--?)?[\p{L}\w./](?:[\p{L}\w./:@%, -]|(?<=\w)=(?=[\w/]))*|\w+:\/\/[^\s'"\\]+|\*)$/u;

/** A document with so many mistakes is read no further, since each suggestion takes a search. */
const MAX_DIAGNOSTICS = 100;

/** Compiles the expressions of one document, and collects what is wrong with them. */
export class Compiler {
  readonly diagnostics: Diagnostic[] = [];
  readonly expressions: Expression[] = [];
  /** One for all the expressions, so that a resource cannot multiply the limit. */
  private readonly meter = compileMeter();

  constructor(protected environment: Environment) {}

  /** `advise` may add to the first message. The result is absent if the expression is wrong. */
  expression(site: Site, source: string = site.text, advise?: (first: Diagnostic) => string): Expression | undefined {
    if (this.diagnostics.length >= MAX_DIAGNOSTICS) return undefined;
    try {
      const checked = check(this.environment.parse(source), this.environment.declarations, this.meter);
      if (checked.diagnostics.length > 0) throw new DiagnosticError(checked.diagnostics);
      return this.finish(site, checked);
    } catch (error) {
      if (error instanceof Failure) {
        this.error(site, 0, `the types are too large to check: ${error.message}`);
        return undefined;
      }
      if (!(error instanceof DiagnosticError)) throw error;
      const first = error.diagnostics[0]!;
      const advice = pastedAdvice(source.charAt(first.offset ?? 0)) || (advise?.(first) ?? "");
      for (const { offset = 0, message } of advice ? error.diagnostics.slice(0, 1) : error.diagnostics) {
        this.error(site, offset, message + advice);
      }
      return undefined;
    }
  }

  error(site: Site, offset: number, message: string): void {
    this.diagnostics.push(diagnosticAt(site, offset, message));
  }

  private finish(site: Site, checked: CheckedAst): Expression {
    const { root, source, types } = checked;
    if (source.includes("remove_property")) markRemovals(root);
    const compiled = plan(checked, this.environment.declarations, this.meter);
    const expression = { site, ast: { root, source }, type: types.get(root.id)!, plan: compiled };
    this.expressions.push(expression);
    return expression;
  }
}

/** Names the commonest slip: `name: app` for `name: "'app'"`. */
export function plainTextAdvice({ text, origin, path }: Site, message: string = ""): string {
  if (text === "") return `; every string here is CEL, so an empty text is written "''"`;
  if (text.includes("${")) return "; ${…} belongs to the interpolated syntax, and here the whole string is CEL";
  const meantAsCode = /^(?:object|oldObject|data|request|params|variables|ref|args)\./.test(text);
  const slipInCode = text.includes(".") && message.includes("did you mean");
  if (!PLAIN_TEXT.test(text) || meantAsCode || slipInCode) return "";
  const place = origin.document.locate?.({ path });
  const quoted = place && Array.from(place.text)[place.column - 1] === "'" ? " and YAML takes these quotes away" : "";
  return `; every string here is CEL${quoted}, so the text ${text} is written "'${text}'"`;
}

/** It throws `SitedFailure`. */
export function evaluate({ plan: compiled, site }: Expression, evaluation: Evaluation, bindings: Bindings): Value {
  try {
    return evaluation.run(compiled, bindings);
  } catch (error) {
    throw sited(error, site);
  }
}
