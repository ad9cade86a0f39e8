import { ESLint } from "eslint";
import { expect, test } from "vitest";
import { ROOT } from "../support/files.js";

const eslint = new ESLint({ cwd: ROOT });

test.each([
  ["src/cel/a.ts", `import "../json/index.js";`, []],
  ["src/cel/library/a.ts", `import "../api/a.js";`, []],
  ["src/files/a.ts", `import "node:fs";`, []],
  ["src/json/a.ts", `import "../cel/index.js";`, ["celgraft/layers"]],
  ["src/cel/library/a.ts", `export * from "../../template/index.js";`, ["celgraft/layers"]],
  ["src/patch/a.ts", `export type { A } from "../api/index.js";`, ["celgraft/layers"]],
  ["src/patch/a.ts", `export type A = import("../api/index.js").A;`, ["celgraft/layers"]],
  ["src/server/a.ts", `await import("../cli/main.js");`, ["celgraft/layers"]],
  ["src/template/a.ts", `import "../index.js";`, ["celgraft/layers"]],
  ["src/index.ts", `import "./server/index.js";`, ["celgraft/layers"]],
  ["src/unplanned/a.ts", `import "../json/index.js";`, ["celgraft/layers"]],
  ["src/admission/a.ts", `import "node:fs/promises";`, ["celgraft/layers"]],
  ["src/admission/a.ts", `import "pino";`, ["celgraft/layers"]],
  ["src/schema/a.ts", `process.exit();`, ["no-restricted-globals"]],
  ["src/cel/a.ts", `eval("1");`, ["no-eval"]],
  ["src/cel/a.ts", `new Function("1")();`, ["no-new-func"]],
  ["src/cli/a.ts", `import "node:vm";`, ["no-restricted-imports"]],
  ["src/cel/a.ts", `export let a: any;`, ["@typescript-eslint/no-explicit-any"]],
  ["src/cel/a.ts", `function a() {} a();`, ["@typescript-eslint/explicit-function-return-type"]],
])("in %s, `%s` breaks the rules %j", async (filePath, code, rules) => {
  const [result] = await eslint.lintText(code, { filePath });
  expect(result!.messages.map((message) => message.ruleId)).toEqual(rules);
});
