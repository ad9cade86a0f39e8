import { INT, listOf, optionalOf, STRING } from "../../checker/types.js";
import { fail, quoted } from "../../values/failure.js";
import { Optional, type Int, type Meter, type Value } from "../../values/value.js";
import { defineFunction, noLarger, method, overload, traversal, type Library } from "../declare.js";
import { compilePattern, matchCost, type Pattern } from "../regex/pattern.js";
import { groupOf, matchesOf, type Match } from "./matches.js";

const ALL = -1;

/** A replacement names a group with one digit. */
const MAX_GROUP = 9;

/** The operands that every function here starts with, and the compiled pattern. */
interface Subject {
  readonly text: string;
  readonly source: string;
  readonly pattern: Pattern;
  readonly meter: Meter;
}

function search({ text, source, pattern, meter }: Subject, limit: Int, groups: number): Iterable<Match> {
  return matchesOf(pattern, text, { limit: Number(limit), groups, paid: matchCost(text.length, source.length) }, meter);
}

function texts(subject: Subject, limit: Int, group: number = 0): string[] {
  return Array.from(search(subject, limit, group), (match) => groupOf(subject.text, match, group));
}

/** The one group, or 0 for the whole match. */
function onlyGroup({ pattern, source }: Subject): number {
  const groups = pattern.engine.groupCount();
  return groups > 1 ? fail(`the regular expression has more than one capturing group: ${quoted(source)}`) : groups;
}

/** A group that matched nothing is left out. */
function extract(subject: Subject, limit: number): string[] {
  const group = onlyGroup(subject);
  return texts(subject, limit, group).filter((text) => group === 0 || text !== "");
}

/** Literal text, and the numbers of groups. */
function parseReplacement(replacement: string, groups: number, meter: Meter): (string | number)[] {
  meter.charge(traversal(replacement.length));
  return replacement.split(/(\\.?)/su).map((part, i) => {
    if (i % 2 === 0) return part;
    if (part === "\\\\") return "\\";
    if (!/^\\\d$/.test(part)) fail(`a backslash must be followed by a digit or a backslash: ${quoted(replacement)}`);
    const group = Number(part[1]);
    return group > groups ? fail(`the replacement names a group that the pattern lacks: ${quoted(part)}`) : group;
  });
}

function replace(subject: Subject, replacement: string, limit: Int): string {
  const { text, pattern, meter } = subject;
  const groups = Math.min(pattern.engine.groupCount(), MAX_GROUP);
  let parts: (string | number)[] | undefined;
  let result = "";
  let from = 0;
  for (const match of search(subject, limit, groups)) {
    result += text.slice(from, match[0]);
    for (const part of (parts ??= parseReplacement(replacement, groups, meter))) {
      const piece = typeof part === "string" ? part : groupOf(text, match, part);
      meter.charge(1 + Math.floor(piece.length / 10));
      result += piece;
    }
    from = match[1]!;
  }
  return result + text.slice(from);
}

type Run<Rest extends unknown[], R> = (text: string, source: string, ...rest: [...Rest, Meter]) => R;

interface Options<Implementation> {
  readonly id: string;
  readonly cost: typeof matchCost;
  readonly prepare: (constants: readonly (Value | undefined)[], compiling: Meter) => Implementation | undefined;
}

/** An implementation and its options. A constant pattern is compiled once, with the expression. */
function searching<Rest extends unknown[], R>(
  id: string,
  run: (subject: Subject, ...rest: Rest) => R,
): [Run<Rest, R>, Options<Run<Rest, R>>] {
  const using =
    (compiled?: Pattern): Run<Rest, R> =>
    (text, source, ...rest) => {
      const meter = rest.pop() as Meter;
      const pattern = compiled ?? compilePattern(source, meter);
      return run({ text, source, pattern, meter }, ...(rest as unknown as Rest));
    };
  const prepare: Options<Run<Rest, R>>["prepare"] = ([, source], compiling) =>
    typeof source === "string" ? using(compilePattern(source, compiling)) : undefined;
  return [using(), { id, cost: matchCost, prepare }];
}

const STRINGS = listOf(STRING);

export const regexSearch: Library = {
  name: "regex-search",
  doc: "Finding and replacing with regular expressions.",
  functions: [
    defineFunction("find", {
      doc: "The first match, or an empty string.",
      examples: ["'web-12'.find('[0-9]+') == '12'"],
      bounds: noLarger,
      overloads: [
        method([STRING, STRING], STRING, ...searching("string_find_string", (subject) => texts(subject, 1)[0] ?? "")),
      ],
    }),
    defineFunction("findAll", {
      doc: "Every match, or at most so many.",
      examples: ["'1 22 3'.findAll('[0-9]+') == ['1', '22', '3']", "'1 22 3'.findAll('[0-9]+', 1) == ['1']"],
      bounds: ({ size }) => ({ size: size + 1, item: size, cost: 2 * (size + 1) }),
      overloads: [
        method([STRING, STRING], STRINGS, ...searching("string_find_all_string", (subject) => texts(subject, ALL))),
        method(
          [STRING, STRING, INT],
          STRINGS,
          ...searching("string_find_all_string_int", (subject, limit: Int) => texts(subject, limit)),
        ),
      ],
    }),
    defineFunction("regex.extract", {
      doc: "The first match, or its group if the pattern has one, as an optional.",
      examples: ["regex.extract('app:1.2', ':(.+)') == optional.of('1.2')"],
      bounds: noLarger,
      overloads: [
        overload(
          [STRING, STRING],
          optionalOf(STRING),
          ...searching("regex_extract_string_string", (subject) => Optional.of(extract(subject, 1)[0])),
        ),
      ],
    }),
    defineFunction("regex.extractAll", {
      doc: "Every match, or its group if the pattern has one.",
      examples: ["regex.extractAll('a=1 b=2', '=([0-9])') == ['1', '2']"],
      bounds: ({ size }) => ({ size: size + 1, item: size, cost: 2 * (size + 1) }),
      overloads: [
        overload(
          [STRING, STRING],
          STRINGS,
          ...searching("regex_extractAll_string_string", (subject) => extract(subject, ALL)),
        ),
      ],
    }),
    defineFunction("regex.replace", {
      doc: "Replaces every match, or at most so many. `\\1` stands for the first group.",
      examples: [
        String.raw`regex.replace('a=1', '(.)=(.)', r'\2=\1') == '1=a'`,
        "regex.replace('aaa', 'a', 'b', 2) == 'bba'",
      ],
      bounds: (text, _, replacement) => ({ cost: (text.size + 1) * (3 + replacement.size) }),
      overloads: [
        overload(
          [STRING, STRING, STRING],
          STRING,
          ...searching("regex_replace_string_string_string", (subject, replacement: string) =>
            replace(subject, replacement, ALL),
          ),
        ),
        overload(
          [STRING, STRING, STRING, INT],
          STRING,
          ...searching("regex_replace_string_string_string_int", replace),
        ),
      ],
    }),
  ],
};
