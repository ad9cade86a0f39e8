import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ROOT, temporaryFolder } from "../support/files.js";
import { send } from "../support/https.js";
import { start, whenListening } from "../support/process.js";
import { labelTemplate, patchIn, podReview } from "../support/reviews.js";

const INSTALL_MS = 600_000;
const QUIETLY = ["--prefer-offline", "--no-audit", "--no-fund"];

const PROGRAM = `
import { compileTemplate, DiagnosticError, type Json } from "celgraft";
import { compileResources, requestFor, review, type Verdict } from "celgraft/admission";
import { Environment, INT } from "celgraft/cel";
import * as protobuf from "celgraft/cel/protobuf";

const expanded: Json = compileTemplate({ a: "data.n + 1" }).expand({ n: 1 });
const set = compileResources(${JSON.stringify(labelTemplate("a", "'1'"))});
const verdict: Verdict = review(set, requestFor(set, { apiVersion: "v1", kind: "Pod", metadata: { name: "p" } }));
const sum = new Environment({ variables: { n: INT } }).compile("n + 2").evaluate({ n: 1 });

function refusedByTheTypes(): void {
  // @ts-expect-error
  compileTemplate("{}", { missingKeys: "ignore" });
  // @ts-expect-error
  review(set, 1);
  // @ts-expect-error
  new Environment({ variables: { n: "int" } });
  // @ts-expect-error
  protobuf.nothing;
}

let shared = false;
try {
  compileResources("{");
} catch (error) {
  shared = error instanceof DiagnosticError;
}
console.log(JSON.stringify([expanded, verdict.patch.length, String(sum), Object.keys(protobuf).length > 0, shared]));
`;

const TSCONFIG = { compilerOptions: { strict: true, module: "nodenext", target: "es2023", types: [] } };

async function run(cwd: string, command: string, ...args: string[]) {
  // What npm tells the scripts of this package must not steer an install of another.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
  );
  try {
    return (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1 << 26 })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

const work = temporaryFolder({});
afterAll(() => work.remove());

const sources = {
  "the tarball of npm pack": async () => {
    await run(work.path, "git", "clone", "--quiet", ROOT, "clone");
    const clone = join(work.path, "clone");
    await run(clone, "npm", "ci", "--ignore-scripts", ...QUIETLY);
    await run(clone, "npm", "pack", "--pack-destination", work.path);
    return join(
      work.path,
      readdirSync(work.path).find((name) => name.endsWith(".tgz"))!,
    );
  },
  "a git URL": async () => `git+${pathToFileURL(ROOT)}`,
};

describe.each(Object.keys(sources))("the last commit, installed from %s", (source) => {
  const folder = temporaryFolder({
    "package.json": '{"type": "module", "private": true}',
    "tsconfig.json": JSON.stringify(TSCONFIG),
    "program.ts": PROGRAM,
    "templates/a.json": labelTemplate("a", "'1'"),
  });
  const celgraft = join(folder.path, "node_modules/.bin/celgraft");
  beforeAll(
    async () => void (await run(folder.path, "npm", "install", await sources[source](), ...QUIETLY)),
    INSTALL_MS,
  );
  afterAll(() => folder.remove());

  test("the command line runs", async () => {
    expect(await run(folder.path, celgraft, "eval", "'a,b'.split(',').filter(s, s.matches('^b'))")).toBe('["b"]\n');
    await run(folder.path, celgraft, "check", "templates");
  });

  test("serve answers a review", async () => {
    const args = ["serve", "--templates", "templates", "--port", "0", "--metrics-port", "0"];
    const running = start(celgraft, args, { cwd: folder.path });
    onTestFinished(async () => void (await running.stop("SIGKILL")));
    const { url, ca } = await whenListening(running);
    expect(patchIn(await send(`${url}/mutate`, podReview(), { ca }))[0].value).toEqual({ a: "1" });
  });

  test(
    "a strict TypeScript program imports every entry point with its types",
    async () => {
      await run(folder.path, join(ROOT, "node_modules/.bin/tsc"), "-p", ".");
      expect(JSON.parse(await run(folder.path, process.execPath, "program.js"))).toEqual([
        { a: 2 },
        1,
        "3",
        true,
        true,
      ]);
    },
    INSTALL_MS,
  );
});
