import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Agent } from "node:https";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, temporaryFolder } from "../support/files.js";
import { begin, replyTo, send } from "../support/https.js";
import { celgraft, serve, start, whenListening } from "../support/process.js";
import { labelTemplate, patchIn, podReview } from "../support/reviews.js";

async function serving(...args: string[]) {
  const folder = temporaryFolder({ "a.json": labelTemplate("a", "'1'") });
  const server = await serve(["--templates", folder.path, ...args]);
  const agent = new Agent({ keepAlive: true });
  onTestFinished(async () => {
    agent.destroy();
    await server.stop("SIGKILL");
    folder.remove();
  });
  const post = (body = podReview()) => send(`${server.url}/mutate`, body, { ca: server.ca, agent });
  const metrics = async () => (await fetch(`${server.metricsUrl}/metrics`)).text();
  return { ...server, folder, post, metrics, labels: async () => patchIn(await post())[0].value };
}

test("it listens on loopback by default", async () => {
  const { url, metricsUrl } = await serving();
  expect([url, metricsUrl].map((text) => new URL(text).hostname)).toEqual(["127.0.0.1", "127.0.0.1"]);
});

test("changed files are reloaded, and a broken edit keeps the last good set", async () => {
  const server = await serving();
  server.folder.write("b.json", labelTemplate("b", "'2'"));
  await expect.poll(server.labels).toEqual({ a: "1", b: "2" });

  for (const broken of [labelTemplate("b", "1 +"), "{ not JSON", labelTemplate("b", "fragment('gone')")]) {
    const failures = () => server.logs().filter(({ level }) => level === "error");
    const before = failures().length;
    server.folder.write("b.json", broken);
    expect((await server.until(() => failures()[before])).errors[0]).toMatch(/b\.json:\d+:\d+: (error|warning): /);
    expect(await server.labels()).toEqual({ a: "1", b: "2" });
    expect(await server.metrics()).toContain("celgraft_templates_stale 1");
  }

  server.folder.write("b.json", labelTemplate("b", "'3'"));
  await expect.poll(server.labels).toEqual({ a: "1", b: "3" });
  expect(await server.metrics()).toContain("celgraft_templates_stale 0");
});

test("SIGTERM lets a review finish, then exits with 0", async () => {
  const server = await serving();
  const pending = begin(`${server.url}/mutate`, { ca: server.ca, headers: { expect: "100-continue" } });
  await once(pending, "continue");
  const done = server.stop();
  await server.until(() => server.logs().some(({ msg }) => msg === "draining"));
  expect((await replyTo(pending.end(podReview()))).status).toBe(200);
  expect((await done).status).toBe(0);
});

test("during the shutdown delay it is unready and takes new reviews", async () => {
  const server = await serving("--shutdown-delay", "600");
  void server.stop();
  await expect.poll(async () => (await fetch(`${server.metricsUrl}/readyz`)).status).toBe(503);
  expect(await server.labels()).toEqual({ a: "1" });
});

test.each(["pause", "destroy"] as const)("reviews and stopping go on when the log's reader does %s", async (mishap) => {
  const server = await serving("--log-level", "debug");
  server.child.stderr![mishap]();
  const long = "x".repeat(253);
  const body = podReview({ uid: long, name: long, namespace: long });
  for (let review = 0; review < 400; review++) expect((await server.post(body)).status).toBe(200);
  void server.stop();
  expect(await once(server.child, "exit")).toEqual([0, null]);
});

test.each(["url", "metricsUrl"] as const)("a port that is taken is a plain error (%s)", async (taken) => {
  const server = await serving();
  const { port } = new URL(server[taken]);
  const ports = taken === "url" ? ["--port", port, "--metrics-port", "0"] : ["--port", "0", "--metrics-port", port];
  const { status, stderr } = await celgraft(["serve", "-t", server.folder.path, ...ports]);
  expect(status).toBe(1);
  expect(stderr).toMatch(new RegExp(`\nerror: .*already in use 127.0.0.1:${port}; .*\n$`));
});

test("npm start serves the examples and prints a curl line that gets a patch", async () => {
  const args = ["start", "--silent", "--ignore-scripts", "--", "--port", "0", "--metrics-port", "0"];
  const running = start("npm", args, { cwd: ROOT, detached: true });
  onTestFinished(async () => void (await running.stop()));
  const { ca } = await whenListening(running);
  const line = /^curl -sk (\S+) -H 'Content-Type: application\/json' -d '?@(.*?)'?\n/;
  const [, url, file] = await running.until(() => line.exec(running.output.stdout));
  const patch = patchIn(await send(url!, readFileSync(file!, "utf8"), { ca }));
  expect(patch).toContainEqual({ op: "add", path: "/metadata/labels", value: { team: "retail" } });
});

test.each(["throw new Error('hunter2')", "Promise.reject(new Error('hunter2'))"])(
  "after %s outside a review it serves on, and logs no message",
  async (fault) => {
    const folder = temporaryFolder({
      "templates/a.json": labelTemplate("a", "'1'"),
      "fault.cjs": `process.on("SIGUSR2", () => { ${fault} });`,
    });
    const env = { ...process.env, NODE_OPTIONS: "--require ./fault.cjs" };
    const server = await serve(["--templates", "templates"], { cwd: folder.path, env });
    onTestFinished(() => server.stop("SIGKILL").then(folder.remove));
    server.child.kill("SIGUSR2");
    await server.until(() => server.logs().find(({ msg }) => msg === "internal error"));
    expect(patchIn(await send(`${server.url}/mutate`, podReview(), { ca: server.ca }))[0].value).toEqual({ a: "1" });
    expect(server.output.stderr).not.toContain("hunter2");
  },
);
