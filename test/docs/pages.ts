// Runs the examples of a page from top to bottom in one temporary folder. docs/development.md has the notation.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "vitest";
import { ROOT, temporaryFolder } from "../support/files.js";
import { CLI, freePorts, start, type Running } from "../support/process.js";

export type Page = ReturnType<typeof parsePage>;

/** Blocks of these languages are run. */
export const RUNNABLE = ["console", "ts", "js"];

export function pages() {
  const docs = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" }).map((name) => `docs/${name}`);
  const names = ["README.md", ...docs.filter((name) => name.endsWith(".md"))];
  return names.map((name) => parsePage(name, readFileSync(join(ROOT, name), "utf8")));
}

export function parsePage(name: string, text: string) {
  const blocks = Array.from(text.matchAll(/^( *)(`{3,})(\w*)(.*)\n([^]*?)^\1\2$/gm), (match) => {
    const [, indent, , language, info, body] = match as unknown as string[];
    return {
      place: `${name}:${text.slice(0, match.index).split("\n").length}`,
      language: language!,
      title: /\btitle="([^"]+)"/.exec(info!)?.[1],
      needs: /\bneeds=(\S+)/.exec(info!)?.[1]!.split(",") ?? [],
      output: /(^| )output( |$)/.test(info!),
      body: body!.replace(new RegExp(`^${indent}`, "gm"), ""),
    };
  });
  return { name, text, blocks };
}

/** Blocks that need a cluster run only if `cluster` has its environment variables. */
export async function runPage({ blocks }: Page, cluster?: Record<string, string>) {
  const folder = temporaryFolder({ "package.json": '{"type": "module"}' });
  folder.write("bin/celgraft", `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, 0o755);
  mkdirSync(join(folder.path, "node_modules"));
  symlinkSync(ROOT, join(folder.path, "node_modules/celgraft"));
  symlinkSync(join(ROOT, "node_modules/@bufbuild"), join(folder.path, "node_modules/@bufbuild"));
  symlinkSync(join(ROOT, "examples"), join(folder.path, "examples"));

  // An example never reaches the developer's own cluster, nor whatever else listens on the default ports.
  const inherited = {
    ...process.env,
    KUBECONFIG: join(folder.path, "no-cluster"),
    NO_COLOR: "1",
    FORCE_COLOR: undefined,
    ...cluster,
  };
  const env = { ...inherited, PATH: join(folder.path, "bin") + delimiter + (cluster?.PATH ?? process.env.PATH) };
  const [webhookPort, metricsPort] = await freePorts(2);
  const localize = (text: string) =>
    text
      .replaceAll("127.0.0.1:9443", `127.0.0.1:${webhookPort}`)
      .replaceAll("127.0.0.1:8080", `127.0.0.1:${metricsPort}`);
  const withPorts = (command: string) =>
    command.replace("celgraft serve ", `celgraft serve --port ${webhookPort} --metrics-port ${metricsPort} `);
  const available = (need: string) =>
    need === "cluster" ? cluster : spawnSync("sh", ["-c", `command -v ${need}`], { env }).status === 0;
  const started: Running[] = [];

  async function runCommand(command: string, shown: string, place: string) {
    const script = `exec 2>&1\n${withPorts(command).replace(/ &$/, "")}`;
    const running = start("sh", ["-c", script], { cwd: folder.path, env, detached: true });
    started.push(running);
    if (command.endsWith(" &"))
      return void (await running.until(() => matches(running.output.stdout, `${shown}...\n`)));
    const { status, stdout } = await running.done;
    expectOutput(status === 0 ? stdout : `${stdout}(exit status ${status})\n`, shown, `${place}: ${command}`);
  }

  try {
    for (const [index, block] of blocks.entries()) {
      const { place, language, title, needs } = block;
      const body = localize(block.body);
      if (!needs.every(available)) continue;
      if (title?.startsWith("examples/")) expect(block.body, place).toBe(readFileSync(join(ROOT, title), "utf8"));
      else if (title !== undefined) folder.write(title, body);
      else if (language === "console") {
        for (const { command, shown } of commandsIn(body, place)) await runCommand(command, shown, place);
      } else if (RUNNABLE.includes(language)) {
        const file = folder.write(`example-${index}.${language}`, body);
        const shown = blocks[index + 1]?.output ? localize(blocks[index + 1]!.body) : "";
        await runCommand(`"${process.execPath}" "${join(ROOT, "node_modules/.bin/tsx")}" "${file}"`, shown, place);
      }
    }
  } finally {
    await Promise.all(started.map((running) => running.stop("SIGKILL")));
    folder.remove();
  }
}

/** A command starts with `$ ` and goes on while its lines end in `\` or `|`. What follows is its output. */
function commandsIn(body: string, place: string) {
  const [before, ...parts] = body.split(/^\$ /m);
  expect(before, `${place}: a console block starts with a command`).toBe("");
  return parts.map((part) => {
    const [, command, shown] = /^((?:.*[\\|]\n)*.*)\n([^]*)$/.exec(part)!;
    return { command: command!, shown: shown! };
  });
}

/** `...` stands for any text in a line, or alone on a line for any lines. A last newline is optional. */
function matches(actual: string, shown: string) {
  const escape = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const lines = shown.split("\n").slice(0, -1);
  const pattern = lines.map((line) => (line === "..." ? "(?:.*\n)*" : `${line.split("...").map(escape).join(".*")}\n`));
  return new RegExp(`^${pattern.join("")}$`).test(actual.replace(/(?<=[^\n])$/, "\n"));
}

function expectOutput(actual: string, shown: string, what: string) {
  if (!matches(actual, shown)) expect(actual, what).toBe(shown);
}
