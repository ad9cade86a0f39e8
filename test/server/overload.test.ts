import { once } from "node:events";
import { connect as connectTcp } from "node:net";
import { PassThrough } from "node:stream";
import { connect } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { compileSet } from "../../src/admission/index.js";
import { selfSignedCertificate } from "../../src/cluster/certificate.js";
import { createLogger, startServer } from "../../src/server/index.js";
import { begin, replyTo, send } from "../support/https.js";
import { podReview } from "../support/reviews.js";

const certificate = await selfSignedCertificate([]);
const { ca } = certificate;
const set = compileSet([]);
const MIB = 1024 * 1024;
const ALLOWED = { allowed: true, warnings: [], auditAnnotations: {}, patch: [], object: null };

const times = <T>(count: number, make: () => T) => Array.from({ length: count }, make);
const padded = (bytes: number) => podReview().padEnd(bytes);
const rawPost = (path: string, body: string) =>
  `POST ${path} HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`;

/** A review at /resources waits until `open` is called. */
async function running(verdict: object = ALLOWED) {
  let open!: () => void;
  const gate = new Promise((resolve) => (open = () => resolve(verdict)));
  let judged = 0;
  const source = { current: () => set, judge: () => (judged++, gate) };
  const log = createLogger("silent", new PassThrough());
  const server = await startServer({ source, certificate, log, host: "127.0.0.1", port: 0, metricsPort: 0 });
  const clients: { destroy(): void }[] = [];
  onTestFinished(async () => {
    open();
    for (const client of clients) client.destroy();
    await server.close();
  });
  const owned = (client) => (clients.push(client), client.on("error", () => undefined));
  const portOf = (url: string) => Number(new URL(url).port);
  const metric = async (series: string) => {
    const lines = (await (await fetch(`${server.metricsUrl}/metrics`)).text()).split("\n");
    return Number(lines.find((line) => line.startsWith(series))?.slice(series.length) ?? 0);
  };
  return {
    open,
    metric,
    judged: () => judged,
    shed: (reason: string) => metric(`celgraft_shed_total{reason="${reason}"}`),
    ready: async () => (await fetch(`${server.metricsUrl}/readyz`)).status,
    post: (path = "/mutate", body = podReview()) => send(server.url + path, body, { ca }),
    begin: (length: number) => owned(begin(`${server.url}/mutate`, { ca, headers: { "content-length": length } })),
    tls: () => owned(connect({ host: "127.0.0.1", port: portOf(server.url), ca })),
    /** Connections that never send a byte. */
    async idle(count: number, url: "url" | "metricsUrl") {
      const sockets = [];
      while (sockets.length < count) {
        const batch = times(Math.min(64, count - sockets.length), () =>
          owned(connectTcp(portOf(server[url]), "127.0.0.1")).resume(),
        );
        await Promise.all(batch.map((socket) => once(socket, "connect")));
        sockets.push(...batch);
      }
      return sockets;
    },
  };
}

test("half-sent bodies that fill the memory give way, the oldest first, to one that arrives", async () => {
  const server = await running();
  const body = padded(6 * MIB);
  const slow = [];
  for (let i = 0; i < 10; i++) {
    const pending = server.begin(body.length);
    slow.push({ pending, reply: replyTo(pending).catch(() => undefined) });
    await new Promise((resolve) => pending.write(body.slice(0, -1), resolve));
  }
  expect(await server.shed("overload")).toBe(0);
  expect((await server.post("/mutate", body)).status).toBe(200);
  expect(await slow[0].reply).toMatchObject({ status: 503, text: expect.stringContaining("overloaded") });
  expect(await server.shed("overload")).toBe(1);
  slow[9].pending.end(" ");
  expect((await slow[9].reply).status).toBe(200);
});

test("a body in tiny chunks counts for the memory that they take", async () => {
  const server = await running();
  const socket = server.tls();
  socket.write(
    "POST /mutate HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n",
  );
  socket.write("1\r\n \r\n".repeat(140_000));
  expect(String(await once(socket, "data"))).toContain("503");
});

test("a full queue sheds large reviews, while usual ones and probes are answered, and then empties", async () => {
  const server = await running();
  const body = padded(6 * MIB);
  const replies = times(14, () => server.post("/resources", body));
  await expect.poll(() => server.shed("overload")).toBe(4);
  await expect.poll(server.judged).toBe(1);
  expect([(await server.post()).status, await server.ready()]).toEqual([200, 200]);
  server.open();
  const statuses = (await Promise.all(replies)).map(({ status }) => status);
  expect(statuses.sort()).toEqual([...times(10, () => 200), ...times(4, () => 503)]);
  for (const reply of await Promise.all(times(10, () => server.post("/mutate", body)))) expect(reply.status).toBe(200);
});

test("a review whose caller has gone is not run", async () => {
  const server = await running();
  const first = server.post("/resources", padded(2 * MIB));
  await expect.poll(server.judged).toBe(1);
  await once(
    server
      .tls()
      .end(rawPost("/resources", padded(MIB)))
      .resume(),
    "close",
  );
  server.open();
  expect((await first).status).toBe(200);
  await expect.poll(() => server.shed("gone")).toBe(1);
  expect(server.judged()).toBe(1);
});

test("bodies whose connections are dropped hold nothing afterwards", async () => {
  const server = await running();
  const half = rawPost("/mutate", padded(7 * MIB)).slice(0, 6 * MIB);
  for (let i = 0; i < 12; i++) await once(server.tls().end(half).resume(), "close");
  await expect.poll(() => server.metric('celgraft_reviews_total{phase="mutate",outcome="invalid"}')).toBe(12);
  expect([(await server.post("/mutate", padded(7 * MIB))).status, await server.shed("overload")]).toEqual([200, 0]);
});

test("answers that nobody reads are given up, and those that are read are not", async () => {
  const server = await running({ ...ALLOWED, warnings: ["x".repeat(24 * MIB)] });
  server.open();
  for (let i = 0; i < 3; i++) expect((await server.post("/resources")).status).toBe(200);
  expect(await server.shed("unread")).toBe(0);
  for (let i = 0; i < 3; i++) server.tls().write(rawPost("/resources", podReview()));
  await expect.poll(() => server.shed("unread")).toBe(1);
  expect((await server.post()).status).toBe(200);
});

test("past the limit the stalest connection is closed, but not one that waits for its answer", async () => {
  const server = await running();
  const waiting = server.post("/resources");
  await expect.poll(server.judged).toBe(1);
  const [stalest] = await server.idle(1, "url");
  await server.idle(1022, "url");
  expect(await server.shed("connections")).toBe(0);
  expect((await server.post()).status).toBe(200);
  await expect.poll(() => stalest.destroyed).toBe(true);
  expect(await server.shed("connections")).toBe(1);
  server.open();
  expect((await waiting).status).toBe(200);
});

test("idle connections do not keep out a probe", async () => {
  const server = await running();
  await server.idle(128, "metricsUrl");
  expect(await server.shed("connections")).toBe(1);
  expect(await server.ready()).toBe(200);
});

test.each([
  [16, 0],
  [17, 1],
])("%i requests sent behind an unanswered one close %i connections", async (count, closed) => {
  const server = await running();
  server.tls().write(rawPost("/resources", podReview()).repeat(count + 1));
  await expect.poll(async () => server.judged() + (await server.shed("gone"))).toBe(17);
  expect(await server.shed("connections")).toBe(closed);
});

test("an internal error after a wait gives 500 and frees the review's turn", async () => {
  const server = await running({});
  server.open();
  for (let i = 0; i < 2; i++) expect((await server.post("/resources", padded(2 * MIB))).status).toBe(500);
});
