// No container engine is needed: each stage of the Dockerfile is a folder, and its steps run there.
import { cpSync, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startCluster } from "../support/cluster.js";
import { ROOT, temporaryFolder } from "../support/files.js";
import { install } from "../support/install.js";
import { start } from "../support/process.js";

const folder = temporaryFolder();
const lines = (name: string) => readFileSync(join(ROOT, name), "utf8").match(/^[^#\n].*/gm)!;
const image = { root: "", workdir: "/", settings: {} as Record<string, string> };

/** What .dockerignore lets through. It ignores everything, then lists exceptions. */
function buildContext() {
  const [everything, ...exceptions] = lines(".dockerignore");
  expect(everything).toBe("*");
  for (const path of exceptions.map((line) => line.slice(1)))
    cpSync(join(ROOT, path), join(folder.path, "context", path), { recursive: true });
}

function copy(words: string[]) {
  const stage = words[0]!.startsWith("--from=") ? words.shift()!.slice("--from=".length) : "context";
  const target = join(image.root, image.workdir, words.pop()!);
  for (const source of words.map((word) => join(folder.path, stage, word))) {
    const into = statSync(source).isFile() && target.endsWith("/") ? join(target, basename(source)) : target;
    cpSync(source, into, { recursive: true, verbatimSymlinks: true });
  }
}

async function step(instruction: string, words: string[]) {
  if (instruction === "FROM") image.root = join(folder.path, words[2] ?? "image");
  else if (instruction === "WORKDIR") mkdirSync(join(image.root, (image.workdir = words[0]!)), { recursive: true });
  else if (instruction === "COPY") copy(words);
  else if (instruction === "RUN") {
    const env = { ...process.env, NODE_ENV: undefined, npm_config_prefer_offline: "true" };
    const { status, stderr } = await start("sh", ["-c", words.join(" ")], { cwd: join(image.root, image.workdir), env })
      .done;
    expect(status, stderr).toBe(0);
  } else image.settings[instruction] = words.join(" ");
}

beforeAll(async () => {
  buildContext();
  for (const [instruction, ...words] of lines("Dockerfile").map((line) => line.split(" ")))
    await step(instruction!, words);
}, 300_000);
afterAll(folder.remove);

test("the image has a numeric user who is not root, and no sources or build tools", () => {
  expect(image.settings.USER).toMatch(/^[1-9]\d*:\d+$/);
  const has = (path: string) => existsSync(join(image.root, image.workdir, path));
  expect(["src", "node_modules/esbuild", "node_modules/vitest", "node_modules/yaml"].filter(has)).toEqual([
    "node_modules/yaml",
  ]);
});

test("its entry point runs the controller with the chart's arguments", async () => {
  const cluster = await startCluster();
  onTestFinished(cluster.stop);
  const [, main] = JSON.parse(image.settings.ENTRYPOINT!);
  const celgraft = await install(cluster, { replicas: 1, main: join(image.root, main) });
  onTestFinished(celgraft.stop);
  await cluster.kubectl(["apply", "-f", join(ROOT, "bench/workload/templates.yaml")]);
  const run = ["run", "web", "--image=web", "--dry-run=server", "-o", "jsonpath={.spec.containers[0].image}"];
  await expect.poll(() => cluster.kubectl(run)).toBe("mirror.example/web");
});
