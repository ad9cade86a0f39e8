// What we rely on in libraries beyond their documented interfaces. An upgrade that changes it must fail here.
import { RE2JS } from "re2js";
import { expect, onTestFinished, test, vi } from "vitest";
import { Lexer } from "yaml";
import { Pattern } from "../../src/cel/library/regex/pattern.js";
import { Metrics } from "../../src/server/metrics.js";
import { setOf } from "../admission/support.js";
import { recordingLog, serving } from "./support.js";

test("re2js has the budgets that bound a pattern's memory", () => {
  const number = expect.any(Number);
  expect(RE2JS.compile("a+b").re2().dfa).toMatchObject({ stateBudget: number, memBudget: number });
});

test("re2js skips its one-pass analysis for our anchored patterns", () => {
  expect(RE2JS.compile("^a?b?c$").re2().onepass).toBeTruthy();
  expect(new Pattern("^a?b?c$").engine.re2().onepass).toBeFalsy();
});

test("yaml's lexer has the steps that we wrap", () => {
  const step = expect.any(Function);
  expect(new Lexer()).toMatchObject({ indentNext: 0, parseQuotedScalar: step, parseFlowCollection: step });
});

test("prom-client prints and escapes a metric that has only `get`", async () => {
  const metrics = new Metrics();
  metrics.observeTemplate('a"\n\\', "passed", 0.5);
  const text = await metrics.registry.metrics();
  expect(text).toContain(String.raw`celgraft_template_runs_total{template="a\"\n\\",result="passed"} 1`);
  expect(text).toContain(String.raw`celgraft_template_duration_seconds_bucket{template="a\"\n\\",le="+Inf"} 1`);
});

test("pino keeps a user's text on one line, as text", () => {
  const { log, logged } = recordingLog();
  const name = '%s"\n{"level":"error"}\u001b';
  log.warn({ name }, "refused");
  return expect
    .poll(() =>
      logged()
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    )
    .toMatchObject([{ level: "warn", name }]);
});

test.each(["/mutate/%zz", "/validate/cluster/%", "/%zz"])("express prints no stack for the path %s", async (path) => {
  const printed = vi.spyOn(console, "error");
  onTestFinished(() => printed.mockRestore());
  const set = setOf([]);
  const server = await serving({ current: () => set });
  expect(await server.post(path, "{}")).toMatchObject({ status: 404, text: expect.stringContaining("not found") });
  expect(printed).not.toHaveBeenCalled();
});
