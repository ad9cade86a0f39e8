import { spawn, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "./files.js";

export const CLI = join(ROOT, "dist/cli/main.js");

export type Running = ReturnType<typeof start>;
export type RunOptions = SpawnOptions & { input?: string };

/** Starts a program and gathers its output. With `detached`, signals go to its children too. */
export function start(command: string, args: string[], { input = "", ...options }: RunOptions = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: "", stderr: "" };
  child.stdout?.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr?.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  child.stdin?.on("error", () => undefined).end(input);
  let ended = false;
  const done = once(child, "close").then(([status]) => {
    ended = true;
    return { status: status as number | null, ...output };
  });
  return {
    child,
    output,
    done,
    stop(signal: NodeJS.Signals = "SIGTERM") {
      try {
        if (!ended) process.kill(options.detached ? -child.pid! : child.pid!, signal);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
      }
      return done;
    },
    /** Waits for `probe` to give something truthy, and fails with the output if the program ends or takes too long. */
    async until<T>(probe: () => T | Promise<T>, timeoutMs = 30_000) {
      for (const deadline = Date.now() + timeoutMs; ; await sleep(25)) {
        const over = ended || Date.now() > deadline;
        const value = await probe();
        if (value) return value;
        if (over)
          throw new Error(`Gave up on ${command} ${args.join(" ")}\n${(output.stdout + output.stderr).slice(-4000)}`);
      }
    },
  };
}

/** Runs the built command line to its end. */
export function celgraft(args: string[], options?: RunOptions) {
  return start(process.execPath, [CLI, ...args], { timeout: 30_000, ...options }).done;
}

/** Starts `celgraft serve` on free ports. */
export function serve(args: string[], options?: RunOptions) {
  return whenListening(start(process.execPath, [CLI, "serve", "--port", "0", "--metrics-port", "0", ...args], options));
}

export async function whenListening(running: Running) {
  const logs = () => jsonLines(running.output.stderr);
  const { url, metricsUrl } = await running.until(() => logs().find(({ msg }) => msg === "listening"));
  const ca = await (await fetch(`${metricsUrl}/ca.crt`)).text();
  return { ...running, logs, url: url as string, metricsUrl: metricsUrl as string, ca };
}

/** The whole lines of a text that are JSON objects. */
export function jsonLines(text: string) {
  return Array.from(text.matchAll(/^\{.*\n/gm), ([line]) => JSON.parse(line));
}

/** For programs that cannot take port 0. */
export async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}
