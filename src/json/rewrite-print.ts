import { printJson } from "./print-json.js";
import { printYaml } from "./print-yaml.js";
import { isObject, keysOf, type Json } from "./value.js";

/** The habits of a text, which what is added to it follows. */
export interface Style {
  /** How far a map, and a list, is indented under its key. */
  readonly mapStep: number;
  readonly listStep: number;
  readonly json: boolean;
  /** What follows a comma or colon inside brackets. */
  readonly gap: string;
  /** Whether text of several lines may be a block scalar. */
  readonly blocks: boolean;
}

export function styleOf(text: string, blocks: boolean): Style {
  const json = /^(?:---\s*)?\s*\{\s*"/.test(text);
  const step = (first: string): number | undefined => {
    const found = new RegExp(`^([ -]*)[^\\s#-].*:\\n( *)${first}`, "m").exec(text);
    return found ? found[2]!.length - found[1]!.length : undefined;
  };
  const mapStep = Math.max(step("[^\\s#-]") ?? 2, 0) || 2;
  return {
    mapStep,
    listStep: Math.max(step("- ") ?? mapStep, 0),
    json,
    blocks,
    gap: json && !/":\s/.test(text) ? "" : " ",
  };
}

export function hasEntries(value: Json): boolean {
  return typeof value === "object" && value !== null && Object.keys(value).length > 0;
}

export function newline(column: number): string {
  return `\n${" ".repeat(column)}`;
}

export function oneLine(value: Json): string {
  return printYaml(value).slice(0, -1);
}

export function doubleQuoted(text: string): string {
  // A leading space makes the printer quote, and escape what YAML forbids.
  return `"${oneLine(` ${text}`).slice(2)}`;
}

/** What follows the colon of a key that stands in `column`. */
export function afterKey(value: Json, column: number, style: Style): string {
  const inner = column + (Array.isArray(value) ? style.listStep : style.mapStep);
  return (hasEntries(value) ? newline(inner) : " ") + block(value, inner, style);
}

export function afterDash(value: Json, column: number, style: Style): string {
  return ` ${block(value, column + 2, style)}`;
}

/** The first line has no indentation. */
export function block(value: Json, column: number, style: Style): string {
  if (!hasEntries(value)) {
    if (!style.blocks) return oneLine(value);
    return oneLine([value])
      .slice("- ".length)
      .replace(/\n {2}/g, newline(column));
  }
  const lines = isObject(value)
    ? keysOf(value).map((key) => `${oneLine(key)}:${afterKey(value[key]!, column, style)}`)
    : (value as Json[]).map((item) => `-${afterDash(item, column, style)}`);
  return lines.join(newline(column));
}

/** A value inside brackets. JSON takes several lines if it is given the `margin` of its line and an `indent`. */
export function flow(value: Json, style: Style, margin = "", indent = ""): string {
  if (style.json && indent !== "") {
    return printJson(value, 1).replace(/\n( *)/g, (_, depth: string) => `\n${margin}${indent.repeat(depth.length)}`);
  }
  const comma = `,${style.gap}`;
  if (Array.isArray(value)) return `[${value.map((item) => flow(item, style)).join(comma)}]`;
  if (isObject(value)) {
    const entries = keysOf(value).map((key) => `${flow(key, style)}:${style.gap}${flow(value[key]!, style)}`);
    return `{${entries.join(comma)}}`;
  }
  return typeof value === "string" && (style.json || /[,[\]{}:?]|^-/.test(value))
    ? doubleQuoted(value)
    : oneLine(value);
}
