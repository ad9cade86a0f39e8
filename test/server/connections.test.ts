import { once } from "node:events";
import { Agent } from "node:https";
import { PassThrough } from "node:stream";
import { connect } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { compileSet } from "../../src/admission/index.js";
import { selfSignedCertificate } from "../../src/cluster/certificate.js";
import { createLogger, startServer } from "../../src/server/index.js";
import { clientCertificate } from "../support/client-certificate.js";
import { send } from "../support/https.js";
import { podReview } from "../support/reviews.js";

const certificate = await selfSignedCertificate([]);
const { ca } = certificate;
const set = compileSet([]);

async function running(options = {}) {
  let logged = "";
  const log = createLogger(
    "info",
    new PassThrough().on("data", (line) => (logged += line)),
  );
  const addresses = { host: "127.0.0.1", port: 0, metricsPort: 0 };
  const server = await startServer({ source: { current: () => set }, certificate, log, ...addresses, ...options });
  onTestFinished(() => server.close());
  const review = (more = {}) => send(`${server.url}/mutate`, podReview({}), { ca, ...more });
  return { ...server, review, logged: () => logged };
}

test("only the named client of the client CA is answered, also after the certificate is replaced", async () => {
  const [good, misnamed, stranger] = await Promise.all(["api", "other", "api"].map(clientCertificate));
  const server = await running({ clientCa: `${good!.ca}\n${misnamed!.ca}`, clientName: "api" });
  for (let round = 0; round < 2; round++) {
    expect((await server.review({ ...good, ca })).status).toBe(200);
    for (const client of [misnamed, stranger, {}]) await expect(server.review({ ...client, ca })).rejects.toThrow();
    server.setCertificate(certificate);
  }
  expect(server.logged()).toMatch(/another name.*"code":"[A-Z_]+".*PEER_DID_NOT_RETURN_A_CERTIFICATE/s);
  expect((await fetch(`${server.metricsUrl}/readyz`)).status).toBe(200);
});

test.each([
  [{ clientCa: "" }, "the client CA holds no PEM certificate"],
  [{ clientName: "api" }, "a client name needs a client CA"],
])("%o is refused", async (options, message) => {
  await expect(running(options)).rejects.toThrow(message);
});

test("during the shutdown delay each answer ends its connection", async () => {
  const server = await running();
  const agent = new Agent({ keepAlive: true });
  expect((await server.review({ agent })).headers.connection).toBe("keep-alive");
  const closed = server.close(1000);
  expect(await server.review({ agent })).toMatchObject({ status: 200, headers: { connection: "close" } });
  await closed;
});

test("a review that arrives on an open connection just after the port has closed is answered", async () => {
  const server = await running();
  const socket = connect({ host: "127.0.0.1", port: Number(new URL(server.url).port), ca });
  await once(socket, "secureConnect");
  const closed = server.close();
  await expect.poll(() => server.review().catch(({ code }) => code), { interval: 5 }).toBe("ECONNREFUSED");
  expect((await server.review({ agent: undefined, createConnection: () => socket })).status).toBe(200);
  await closed;
});
