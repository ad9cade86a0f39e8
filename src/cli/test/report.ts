/** What came of one case, or of a test that could not be read. */
export interface Result {
  readonly file: string;
  readonly line: number;
  readonly suite: string;
  readonly name: string;
  /** `error` is for what could not run at all. */
  readonly status: "passed" | "updated" | "failed" | "error";
  readonly details: string;
}

const WORDS = { passed: "ok", updated: "updated", failed: "FAIL", error: "ERROR" };

export function textReport(results: readonly Result[]): string {
  const entries = results.map(({ file, line, name, status, details }, index) => {
    const repeated = status === "error" && details === results[index - 1]?.details;
    const body = details && `${(repeated ? "the same error" : details).replace(/^(?=.)/gm, "    ")}\n`;
    return `${WORDS[status]} ${file}:${line}: ${name}\n${body}`;
  });
  const totals = {
    passed: count(results, "passed"),
    updated: count(results, "updated"),
    failed: count(results, "failed") + count(results, "error"),
  };
  const summary = Object.entries(totals).flatMap(([word, number]) => (number > 0 ? `${number} ${word}` : []));
  return `${printable(entries.join(""))}${summary.join(", ")}\n`;
}

export function junitReport(results: readonly Result[]): string {
  const suites = [...new Set(results.map(({ suite }) => suite))].flatMap((name) => {
    const own = results.filter(({ suite }) => suite === name);
    return [`  <testsuite name="${escape(name)}" ${totals(own)}>`, ...own.map(junitCase), "  </testsuite>"];
  });
  const declaration = '<?xml version="1.0" encoding="UTF-8"?>';
  return [declaration, `<testsuites name="celgraft" ${totals(results)}>`, ...suites, "</testsuites>\n"].join("\n");
}

function junitCase({ file, line, suite, name, status, details }: Result): string {
  const start = `    <testcase name="${escape(name)}" classname="${escape(suite)}" file="${escape(file)}" line="${line}"`;
  if (status === "passed" || status === "updated") return `${start}/>`;
  const tag = status === "failed" ? "failure" : "error";
  const message = escape(details.split("\n")[0]!);
  return `${start}>\n      <${tag} message="${message}">${escape(details)}</${tag}>\n    </testcase>`;
}

function totals(results: readonly Result[]): string {
  return `tests="${results.length}" failures="${count(results, "failed")}" errors="${count(results, "error")}"`;
}

function count(results: readonly Result[], wanted: Result["status"]): number {
  return results.filter(({ status }) => status === wanted).length;
}

/** XML cannot hold these characters in any form, and a terminal would obey some. */
function printable(text: string): string {
  const hex = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/(?![\n\t])[\p{Cc}\p{Cs}\ufffe\uffff]/gu, hex);
}

function escape(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
