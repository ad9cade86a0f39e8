import { once } from "node:events";
import { createServer } from "node:http";
import { PassThrough } from "node:stream";
import { expect, onTestFinished } from "vitest";
import { Client } from "../../src/cluster/client.js";
import { selfSignedCertificate } from "../../src/cluster/certificate.js";
import { createLogger, startServer } from "../../src/server/index.js";
import { send } from "../support/https.js";

export const VALUE = "zqxhunter-(two";
export const STORED = btoa(VALUE);

export const secret = (name = "login") => ({
  apiVersion: "v1",
  kind: "Secret",
  metadata: { name, namespace: "shop", uid: "1" },
  data: { password: STORED },
});

/** Not even the start of the value, in either form. */
export function expectNoValue(output) {
  const text = typeof output === "string" ? output : JSON.stringify(output);
  for (const form of [VALUE, STORED]) expect(text).not.toContain(form.slice(0, 4));
}

export function recordingLog() {
  let text = "";
  return {
    log: createLogger(
      "debug",
      new PassThrough().on("data", (line) => (text += line)),
    ),
    logged: () => text,
  };
}

const certificate = await selfSignedCertificate([]);

export async function serving(source) {
  const { log, logged } = recordingLog();
  const server = await startServer({ source, certificate, host: "127.0.0.1", port: 0, metricsPort: 0, log });
  onTestFinished(() => server.close());
  return {
    logged,
    post: (path, body) => send(server.url + path, body, { ca: certificate.ca }),
    metrics: async () => (await fetch(`${server.metricsUrl}/metrics`)).text(),
  };
}

/** A client of a stand-in for the API server. `answer` gives a status, a body and headers, or nothing to stay silent. */
export async function answering(answer) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const call = { method: request.method, url: request.url, body: body && JSON.parse(body), at: performance.now() };
    const [status, reply = {}, headers] = answer(call, calls.push(call) - 1) ?? [];
    if (status === undefined) return;
    response.writeHead(status, { "content-type": "application/json", ...headers });
    response.end(typeof reply === "string" ? reply : `${JSON.stringify(reply)}\n`);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = new Client({ server: `http://127.0.0.1:${server.address().port}`, headers: {}, tls: {} });
  onTestFinished(() => {
    client.close();
    server.close().closeAllConnections();
  });
  return { client, calls };
}
