import { DiagnosticError, isObject, keysOf, type Json, type Path } from "../json/index.js";
import type { Body, Part } from "./expansion.js";
import { plainTextAdvice, type Compiler, type Expression } from "./expression.js";
import { ESCAPE_ADVICE, splitInterpolation } from "./interpolation.js";
import { wholeNumbersAsDoubles } from "./numbers.js";
import { expressionPart, listPart, literalPart, mapPart, textPart } from "./parts.js";
import type { Origin, Site } from "./site.js";

export interface BodyOptions {
  readonly compiler: Compiler;
  readonly origin: Origin;
  /** Where the template is in the origin's document. */
  readonly path: Path;
  readonly interpolated: boolean;
  readonly doubles?: boolean;
}

/** Stands in for what did not compile. Such a body is reported and never run. */
const BROKEN: Part = () => undefined;

/** A shell's or another templating tool's variable, such as `HOME` or `TAG:-latest`. */
const FOREIGN_VARIABLE = /^\s*\w+\s*(?:$|[:#%/^,-])/;

/** Compiles a template's value. What is wrong with it goes to the compiler's diagnostics. */
export function compileBody(template: Json, options: BodyOptions): Body {
  const { expressions } = options.compiler;
  const first = expressions.length;
  const expand = compileValue(template, options.path, options);
  return { expand, expressions: expressions.slice(first) };
}

function compileValue(value: Json, path: Path, options: BodyOptions): Part {
  const { origin } = options;
  if (typeof value === "string") return compileString({ origin, path, text: value }, options);
  if (Array.isArray(value)) return listPart(value.map((item, index) => compileValue(item, [...path, index], options)));
  if (!isObject(value)) return literalPart(options.doubles ? wholeNumbersAsDoubles(value) : value);
  // An object that the caller's code built may hold `undefined`.
  const keys = keysOf(value).filter((key) => value[key] !== undefined);
  return mapPart(
    keys.map((text) => {
      const site = { origin, path: [...path, text], key: true, text };
      return { key: compileKey(site, options), value: compileValue(value[text]!, site.path, options), site };
    }),
  );
}

function compileKey(site: Site, { interpolated, compiler }: BodyOptions): string | Part {
  const segments = interpolated ? compileSegments(site, compiler) : [site.text];
  if (segments === undefined) return BROKEN;
  return segments.every((segment) => typeof segment === "string") ? segments.join("") : textPart(segments, site);
}

function compileString(site: Site, { interpolated, compiler }: BodyOptions): Part {
  if (!interpolated) {
    const expression = compiler.expression(site, site.text, ({ message }) => plainTextAdvice(site, message));
    return expression ? expressionPart(expression) : BROKEN;
  }
  const segments = compileSegments(site, compiler);
  if (segments === undefined) return BROKEN;
  const [only = ""] = segments;
  if (segments.length > 1) return textPart(segments, site);
  return typeof only === "string" ? literalPart(only) : expressionPart(only);
}

function compileSegments(site: Site, compiler: Compiler): (string | Expression)[] | undefined {
  try {
    const segments = splitInterpolation(site.text).map((segment) => {
      if (typeof segment === "string") return segment;
      const advise = (): string => (FOREIGN_VARIABLE.test(segment.source) ? ESCAPE_ADVICE : "");
      return compiler.expression({ ...site, start: segment.start }, segment.source, advise);
    });
    return segments.every((segment) => segment !== undefined) ? segments : undefined;
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    for (const { offset = 0, message } of error.diagnostics) compiler.error(site, offset, message);
    return undefined;
  }
}
