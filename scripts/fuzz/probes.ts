// Parsers that are reached through CEL, and compared with the same CEL in Kubernetes.
import { DYN, Environment, EvaluationError, type Program } from "../../src/cel/index.js";
import { parseJson, printJson, type Json } from "../../src/json/index.js";
import { ask, same } from "../../test/cel/generator/compare.js";
import { plain } from "../../test/cel/generator/outcome.js";
import type { Language } from "./inputs.js";
import { ensure, type Finding, type Target } from "./target.js";

export interface Probed extends Language {
  /** Expressions over the text `t`. The first has a value exactly if the text is accepted. */
  readonly probes: readonly string[];
  /** Expressions that are true of every accepted text. */
  readonly laws: readonly string[];
  /** Texts that are not put to Kubernetes. */
  readonly skip?: (text: string) => boolean;
}

interface Answer {
  readonly value?: Json;
  readonly error?: string;
}

const GROUP = 200;
const LONGEST = 500;
const environment = new Environment({ variables: { t: DYN } });

function outcome(program: Program, t: string): Json | undefined {
  try {
    return plain(program.evaluate({ t }));
  } catch (error) {
    if (!(error instanceof EvaluationError)) throw error;
    if (error.cause !== undefined) throw error.cause;
    return undefined;
  }
}

/** Go gives one replacement character for each byte that is not UTF-8, and JavaScript one for each sequence. */
function readable(value: Json): Json {
  return parseJson(printJson(value).replace(/\ufffd+/g, "\ufffd"));
}

/** One question for many texts, because compiling takes most of celref's time. `exists` fails only if all do. */
function question(probe: string, data: readonly string[], refused: boolean): Json {
  return { expr: refused ? `data.exists(t, size([${probe}]) == 1)` : `data.map(t, ${probe})`, data: [...data] };
}

function differences(program: Program, texts: readonly string[], celref: string): Finding[] {
  const ours = new Map(texts.map((text) => [text, outcome(program, text)]));
  const refused = ([text]: readonly string[]): boolean => ours.get(text!) === undefined;
  const agrees = (group: readonly string[], { value, error }: Answer): boolean => {
    if (refused(group)) return error !== undefined && !/cost limit|^ERROR/.test(error);
    return value !== undefined && same(readable(group.map((text) => ours.get(text)!)), readable(value));
  };
  const disputed = (groups: string[][]): [string[], Answer][] => {
    if (groups.length === 0) return [];
    const answers: Answer[] = ask(
      celref,
      groups.map((group) => question(program.source, group, refused(group))),
    );
    return groups.flatMap((group, index) => (agrees(group, answers[index]!) ? [] : [[group, answers[index]!]]));
  };
  const groups = [true, false].flatMap((wanted) => {
    const alike = [...ours.keys()].filter((text) => refused([text]) === wanted);
    return Array.from({ length: Math.ceil(alike.length / GROUP) }, (_, i) => alike.slice(i * GROUP, (i + 1) * GROUP));
  });
  const singles = disputed(groups).flatMap(([group]) => group.map((text) => [text]));
  return disputed(singles).map(([group, theirs]) => ({
    kind: `${refused(group) ? "only we refuse" : theirs.error ? "only we accept" : "another value"}: ${program.source}`,
    input: group[0]!,
    detail: printJson({ ours: ours.get(group[0]!) ?? null, theirs: theirs.error ?? theirs.value! }),
  }));
}

export function probed({ probes, laws, skip, ...language }: Probed): Target {
  const programs = probes.map((probe) => environment.compile(probe));
  const truths = laws.map((law) => environment.compile(law));
  return {
    ...language,
    check: (text) => {
      const [first] = programs.map((program) => outcome(program, text));
      if (first === undefined) return false;
      for (const law of truths) ensure(outcome(law, text) === true, `not true: ${law.source}`);
      return true;
    },
    compare: (texts, celref) => {
      const asked = texts.filter((text) => text.length <= LONGEST && text.isWellFormed() && !skip?.(text));
      return programs.flatMap((program) => differences(program, asked, celref));
    },
  };
}
