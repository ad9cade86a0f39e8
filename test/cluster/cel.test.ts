import { join } from "node:path";
import { expect, test } from "vitest";
import { astFromJson, DYN, Environment } from "../../src/cel/index.js";
import { astFromBinary, astToBinary } from "../../src/cel/protobuf/index.js";
import { ask, compareWithCelref, inKubernetes } from "../cel/generator/compare.js";
import { Generator } from "../cel/generator/expressions.js";
import { outcomeOf } from "../cel/generator/outcome.js";
import { DATA } from "../cel/generator/values.js";
import { referencePrograms } from "../support/reference.js";

const programs = referencePrograms("celref", "celast");
const environment = new Environment({ variables: { data: DYN } });

test("generated expressions give what they give in Kubernetes, at about its cost", () => {
  const { differences, values, closeCosts } = compareWithCelref(join(programs, "celref"), 7, 5000);
  expect(differences).toEqual([]);
  expect(values).toBeGreaterThan(2500);
  expect(closeCosts / values).toBeGreaterThan(0.95);
});

test("cel-go's ASTs run here, and ours run in cel-go", () => {
  const celast = (questions) => ask(join(programs, "celast"), questions);
  const generator = new Generator(8, environment, inKubernetes);
  const sources = Array.from({ length: 1000 }, () => generator.next());
  const made = celast(sources.map((expr) => ({ expr })))
    .map((answer, i) => ({ ...answer, source: sources[i] }))
    .filter(({ error }) => error === undefined);
  expect(made.length).toBeGreaterThan(800);

  for (const { source, parsed, checked, json } of made) {
    const asts = [
      astFromBinary(Buffer.from(parsed, "base64"), "parsed"),
      astFromBinary(Buffer.from(checked, "base64"), "checked"),
      astFromJson(json),
    ];
    for (const ast of asts)
      expect(outcomeOf(environment, ast).value, source).toEqual(outcomeOf(environment, source).value);
  }

  const verdicts = (questions) =>
    celast(questions.map((question) => ({ ...question, data: DATA }))).map((answer, i) => [
      made[i].source,
      answer.true,
    ]);
  const base64 = (ast) => Buffer.from(astToBinary(ast)).toString("base64");
  const ours = made.map(({ source }) => environment.parse(source));
  const expected = verdicts(made.map(({ checked }) => ({ checked })));
  expect(expected.filter(([, verdict]) => verdict).length).toBeGreaterThan(50);
  expect(verdicts(ours.map((ast) => ({ parsed: base64(ast) })))).toEqual(expected);
  expect(verdicts(ours.map((ast) => ({ checked: base64(environment.check(ast)) })))).toEqual(expected);
});
