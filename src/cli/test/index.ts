import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { isTestDocument, readTest, type TestCase } from "../../api/index.js";
import { readDocuments } from "../../files/index.js";
import { DiagnosticError, subdocument, type SourceDocument } from "../../json/index.js";
import { CommandError, FAILED, reading, WRONG_USAGE } from "../errors.js";
import { junitReport, textReport, type Result } from "./report.js";
import { runCase } from "./run-case.js";
import { readSetting, setFor, type Setting } from "./setting.js";
import { updateFile, type Correction } from "./update.js";

export interface TestOptions {
  readonly update?: boolean;
  readonly junit?: string;
}

interface Run extends Result {
  /** Present if a new expectation is all that the case needs. */
  readonly correction?: Correction;
  readonly unreadable?: boolean;
}

type Outcome = Pick<Run, "status" | "details"> & Partial<Pick<Correction, "expect">>;

export function test(paths: readonly string[], { update, junit }: TestOptions): void {
  if (update && paths.includes("-")) throw new CommandError(WRONG_USAGE, "--update cannot rewrite standard input");
  const documents = reading(() => readDocuments(paths)).filter(({ value }) => isTestDocument(value));
  if (documents.length === 0) {
    throw new CommandError(FAILED, `no tests in ${paths.join(", ")}; a test is a document of kind Test`);
  }
  const runs = documents.flatMap(runTest);
  const results = update ? updated(runs) : runs;
  process.stdout.write(textReport(results));
  if (results.some(({ status }) => status === "failed" || status === "error")) process.exitCode = FAILED;
  if (results.some(({ unreadable }) => unreadable)) process.exitCode = WRONG_USAGE;
  if (junit !== undefined) writeReport(junit, junitReport(results));
}

function runTest(document: SourceDocument): Run[] {
  const { file = "", line } = document.locate!({ path: [] });
  try {
    const test = readTest(document);
    const setting = readSetting(document, test);
    return test.cases.map((testCase, index) => {
      const place = subdocument(document, ["cases", index]);
      const about = { file, line: place.locate!({ path: [] }).line, suite: test.metadata?.name ?? file };
      const { expect, ...outcome } = outcomeOf(setting, place, testCase);
      return {
        ...about,
        ...outcome,
        name: testCase.name,
        correction: expect && { test: document.value, index, expect },
      };
    });
  } catch (error) {
    return [{ file, line, suite: file, name: "the test cannot be read", unreadable: true, ...errorOutcome(error) }];
  }
}

function outcomeOf(setting: Setting, document: SourceDocument, testCase: TestCase): Outcome {
  try {
    const { mismatch, faults } = runCase(setFor(setting, document, testCase), document, testCase);
    const details = [mismatch?.text ?? [], faults].flat().join("\n");
    const expect = faults.length === 0 ? mismatch?.expect : undefined;
    return { status: details ? "failed" : "passed", details, expect };
  } catch (error) {
    return errorOutcome(error);
  }
}

function errorOutcome(error: unknown): Outcome {
  if (!(error instanceof DiagnosticError)) throw error;
  return { status: "error", details: error.message };
}

function updated(runs: readonly Run[]): Run[] {
  const wrong = runs.filter(({ correction }) => correction);
  const outcomes = new Map<string, Outcome>();
  for (const file of new Set(wrong.map((run) => run.file))) {
    try {
      updateFile(
        file,
        wrong.filter((run) => run.file === file).map((run) => run.correction!),
      );
      outcomes.set(file, { status: "updated", details: "" });
    } catch (error) {
      outcomes.set(file, errorOutcome(error));
    }
  }
  return runs.map((run) => (run.correction ? { ...run, ...outcomes.get(run.file) } : run));
}

function writeReport(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new CommandError(WRONG_USAGE, `cannot write ${file}: ${(error as Error).message}`);
  }
}
