import { isObject, keysOf, type Json, type Path } from "../../json/index.js";
import type { Body, Expression, Origin, Site } from "../../template/index.js";
import { literalShape, type Frame } from "./reader.js";
import type { Run } from "./run.js";
import { ANY_MAP, contentOf, isOptional, list, nounOf, text, type Shape, type Spot } from "./shape.js";

/** A template's value as it was written, with its compiled expressions in their places. */
export type Outline = (run: Run, frame: Frame) => Shape;

const outlines = new WeakMap<Body, Outline>();

function placeKey(path: Path, key: boolean | undefined): string {
  return JSON.stringify([path, key === true]);
}

function spotAt(site: Site, { guard }: Run, { call }: Frame): Spot {
  return { node: site, site, offset: 0, call, guard };
}

/** `path` is where the body's template is in the origin's document. */
export function outlineOf(body: Body, template: Json, origin: Origin, path: Path): Outline {
  if (outlines.has(body)) return outlines.get(body)!;
  const placed = new Map<string, Expression[]>();
  for (const expression of body.expressions) {
    const key = placeKey(expression.site.path, expression.site.key);
    placed.set(key, [...(placed.get(key) ?? []), expression]);
  }
  const string = (site: Site): Outline => stringOutline(site, placed.get(placeKey(site.path, site.key)) ?? []);
  const build = (value: Json, here: Path): Outline => {
    const site = { origin, path: here, text: typeof value === "string" ? value : "" };
    if (typeof value === "string") return string(site);
    if (Array.isArray(value)) {
      const items = value.map((item, index) => build(item, [...here, index]));
      return (run, frame) => ({ ...list(items.map((item) => item(run, frame))), at: spotAt(site, run, frame) });
    }
    if (!isObject(value)) return (run, frame) => ({ ...literalShape(value), at: spotAt(site, run, frame) });
    const fields = keysOf(value).map((name) => {
      const keySite = { origin, path: [...here, name], key: true, text: name };
      return { keySite, key: string(keySite), value: build(value[name] ?? null, keySite.path) };
    });
    return (run, frame) => {
      const entries = fields.flatMap((field) => {
        if (!run.spend()) return [];
        const key = field.key(run, frame).constant?.toString();
        return { key, value: field.value(run, frame), at: spotAt(field.keySite, run, frame) };
      });
      return { type: ANY_MAP, entries, at: spotAt(site, run, frame) };
    };
  };
  outlines.set(body, build(template, path));
  return outlines.get(body)!;
}

function unwrapped(shape: Shape): Shape {
  return isOptional(shape) ? { at: shape.at, ...contentOf(shape), guard: shape.guard } : shape;
}

function stringOutline(site: Site, expressions: readonly Expression[]): Outline {
  const [only] = expressions;
  const whole = only && (only.site.start === undefined || site.text === `\${${only.ast.source}}`);
  if (whole && !site.key) return (run, frame) => unwrapped(run.read(only, frame));
  const constant = only || site.text.includes("${") ? undefined : site.text;
  return (run, frame) => {
    let guard = 0;
    for (const expression of expressions) {
      const piece = unwrapped(run.read(expression, frame));
      guard = Math.max(guard, piece.guard ?? 0);
      const noun = nounOf(piece.type);
      const wrong = noun === "a list" || noun === "an object";
      run.note(
        spotAt(expression.site, run, frame),
        wrong ? (): string => `${noun} cannot be part of a string` : undefined,
      );
    }
    return { ...text(constant), guard, at: spotAt(site, run, frame) };
  };
}
