import { once } from "node:events";
import { Agent } from "node:https";
import { connect } from "node:net";
import { PassThrough } from "node:stream";
import { describe, expect, onTestFinished, test } from "vitest";
import { Metrics } from "../../src/server/metrics.js";
import { compileSet, type CompiledSet } from "../../src/admission/index.js";
import { parseDocuments } from "../../src/json/index.js";
import { selfSignedCertificate } from "../../src/cluster/certificate.js";
import { createLogger, startServer } from "../../src/server/index.js";
import { begin, replyTo, send } from "../support/https.js";
import { jsonLines } from "../support/process.js";
import { labelTemplate, patchIn, podReview, podTemplate } from "../support/reviews.js";

const certificate = await selfSignedCertificate([]);
const { ca } = certificate;
const LIMIT = 7 * 1024 * 1024;
const TEAM = labelTemplate("team", "request.namespace");

function compile(...templates: string[]) {
  const set = compileSet(parseDocuments(templates.join("")));
  expect(set.diagnostics).toEqual([]);
  return set;
}

async function running(...templates: string[]) {
  const source = { set: compile(...templates) as CompiledSet | undefined, current: () => source.set };
  let logged = "";
  const log = createLogger(
    "info",
    new PassThrough().on("data", (line) => (logged += line)),
  );
  const server = await startServer({ source, certificate, host: "127.0.0.1", port: 0, metricsPort: 0, log });
  onTestFinished(() => server.close());
  return {
    ...server,
    source,
    logs: () => jsonLines(logged),
    post: (path: string, body?: string, options = {}) => send(server.url + path, body, { ca, ...options }),
    get: (path: string) => fetch(server.metricsUrl + path),
    metrics: async () => (await fetch(`${server.metricsUrl}/metrics`)).text(),
  };
}

function keepAlive() {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  return agent;
}

describe("reviews", () => {
  test("/mutate answers with the request's uid and a patch, and logs nothing", async () => {
    const server = await running(TEAM);
    const reply = await server.post("/mutate?timeout=10s", podReview({ uid: "ü-1" }));
    expect(reply.headers["content-type"]).toBe("application/json");
    expect(JSON.parse(reply.text)).toMatchObject({
      apiVersion: "admission.k8s.io/v1",
      kind: "AdmissionReview",
      response: { uid: "ü-1", allowed: true, patchType: "JSONPatch" },
    });
    expect(patchIn(reply)).toEqual([{ op: "add", path: "/metadata/labels", value: { team: "shop" } }]);
    expect(server.logs()).toEqual([]);
  });

  test("/validate denies and never patches", async () => {
    const server = await running(
      TEAM,
      podTemplate("no", { validations: [{ expression: "request.name != 'bad'", message: "not bad" }] }),
    );
    const respond = async (name: string) =>
      JSON.parse((await server.post("/validate", podReview({ name }))).text).response;
    expect(await respond("good")).toEqual({ uid: "example", allowed: true });
    expect(await respond("bad")).toMatchObject({
      allowed: false,
      status: { message: expect.stringContaining("not bad") },
    });
  });

  test("once the API server's timeout has passed, templates follow their failure policy", async () => {
    const { text } = await (await running(TEAM)).post("/mutate?timeout=0s", podReview());
    expect(JSON.parse(text).response).toMatchObject({
      allowed: false,
      status: { message: expect.stringMatching(/team.*time/) },
    });
  });

  test("an int64 reaches the patch exactly", async () => {
    const copy = podTemplate("copy", {
      mutations: [{ template: { spec: { activeDeadlineSeconds: "object.spec.terminationGracePeriodSeconds - 1" } } }],
    });
    const body = podReview().replace('"spec":{', '"spec":{"terminationGracePeriodSeconds":9223372036854775807,');
    const { text } = await (await running(copy)).post("/mutate", body);
    expect(atob(JSON.parse(text).response.patch)).toContain('"value":9223372036854775806');
  });

  test("a character that is split between two chunks is read whole", async () => {
    const server = await running(TEAM);
    const body = Buffer.from(podReview({ uid: "€" }));
    const middle = body.indexOf("€") + 1;
    const pending = begin(`${server.url}/mutate`, { ca });
    pending.write(body.subarray(0, middle));
    expect((await replyTo(pending.end(body.subarray(middle)))).text).toContain('"uid":"€"');
  });

  test("a failed template is logged without the values that its error quotes", async () => {
    const server = await running(labelTemplate("broken", "string(int(object.spec.containers[0].image))"));
    expect(JSON.parse((await server.post("/mutate", podReview())).text).response.allowed).toBe(false);
    expect(server.logs()).toMatchObject([{ level: "warn", msg: "template failed", template: "broken", name: "cart" }]);
    expect(JSON.stringify(server.logs()) + (await server.metrics())).not.toContain("registry.example");
  });

  test("an internal error gives 500, is logged without its message, and the server goes on", async () => {
    const server = await running(TEAM);
    const { current } = server.source;
    server.source.current = () => {
      throw new TypeError("hunter2\n    at hunter2");
    };
    expect(await server.post("/mutate", podReview())).toMatchObject({
      status: 500,
      text: expect.not.stringContaining("hunter2"),
    });
    expect(server.logs()).toMatchObject([{ level: "error", error: { type: "TypeError" } }]);
    expect(JSON.stringify(server.logs())).not.toContain("hunter2");
    server.source.current = current;
    expect((await server.post("/mutate", podReview())).status).toBe(200);
  });
});

describe("bad requests", () => {
  const chunked = { headers: { "transfer-encoding": "chunked" } };
  test.each([
    ["no body", "/mutate", "", {}, 400, "not an AdmissionReview"],
    ["broken JSON", "/mutate", '{"kind": ', {}, 400, "1:10"],
    ["another kind", "/validate", '{"kind": "Pod"}', {}, 400, "kind"],
    ["no uid", "/mutate", podReview({ uid: undefined }), {}, 400, "request.uid"],
    ["deep nesting", "/mutate", "[".repeat(100_000) + "]".repeat(100_000), {}, 400, "nest"],
    ["a form", "/mutate", podReview(), { headers: { "content-type": "text/plain" } }, 415, "application/json"],
    ["compression", "/mutate", podReview(), { headers: { "content-encoding": "gzip" } }, 415, "gzip"],
    ["a byte too many", "/mutate", podReview().padEnd(LIMIT + 1), {}, 413, `${LIMIT} bytes`],
    ["a byte too many, in chunks", "/mutate", podReview().padEnd(LIMIT + 1), chunked, 413, `${LIMIT} bytes`],
    ["GET", "/mutate", undefined, { method: "GET" }, 405, "POST"],
    ["another path", "/%zz", podReview(), {}, 404, "/mutate"],
  ])("%s gets a 4xx with the cause, and the connection goes on", async (_, path, body, options, status, cause) => {
    const server = await running(TEAM);
    const agent = keepAlive();
    expect(await server.post(path, body, { agent, ...options })).toMatchObject({
      status,
      text: expect.stringContaining(cause),
    });
    expect((await server.post("/mutate", podReview(), { agent })).status).toBe(200);
  });

  test.each([{}, chunked])("a body of exactly the limit is reviewed (%j)", async (options) => {
    expect((await (await running(TEAM)).post("/mutate", podReview().padEnd(LIMIT), options)).status).toBe(200);
  });

  test("a client that hangs up in the middle of a body is counted", async () => {
    const server = await running(TEAM);
    const pending = begin(`${server.url}/mutate`, { ca, headers: { expect: "100-continue" } }).on(
      "error",
      () => undefined,
    );
    await once(pending, "continue");
    pending.destroy();
    await expect.poll(server.metrics).toContain('celgraft_reviews_total{phase="mutate",outcome="invalid"} 1');
  });
});

describe("metrics", () => {
  test("count reviews and templates, with no label from a request", async () => {
    const server = await running(TEAM);
    for (const namespace of ["secret-a", "secret-b"]) await server.post("/mutate?secret", podReview({ namespace }));
    await server.post("/validate", podReview());
    await server.post("/secret", "{}");
    const metrics = await server.metrics();
    expect(metrics.split("\n")).toEqual(
      expect.arrayContaining([
        'celgraft_reviews_total{phase="mutate",outcome="patched"} 2',
        'celgraft_reviews_total{phase="validate",outcome="allowed"} 1',
        'celgraft_review_duration_seconds_count{phase="mutate"} 2',
        'celgraft_template_runs_total{template="team",result="mutated"} 2',
        "# TYPE celgraft_template_duration_seconds histogram",
        'celgraft_template_duration_seconds_bucket{template="team",le="+Inf"} 2',
        'celgraft_template_duration_seconds_count{template="team"} 2',
        "celgraft_templates 1",
      ]),
    );
    expect(metrics).not.toContain("secret");
    expect(metrics).toMatch(/^process_resident_memory_bytes \d+$/m);
    expect(metrics).toMatch(/^nodejs_eventloop_lag_p99_seconds [\d.e-]+$/m);
  });

  test("count each reason to shed from zero, so that an alert sees the first", async () => {
    expect((await new Metrics().registry.metrics()).match(/^celgraft_shed_total.*/gm)).toEqual(
      ["overload", "unread", "gone", "connections"].map((reason) => `celgraft_shed_total{reason="${reason}"} 0`),
    );
  });

  test("put a time into the first bucket that holds it", async () => {
    const metrics = new Metrics();
    for (const seconds of [0.001, 0.0011, 11]) metrics.observeReview("mutate", "allowed", seconds);
    const lines = (await metrics.registry.metrics()).split("\n");
    const counts = ["0.0005", "0.001", "0.0025", "10", "+Inf"].map((bound) =>
      lines.find((line) => line.includes(`{phase="mutate",le="${bound}"}`)).slice(-1),
    );
    expect(counts).toEqual(["0", "1", "2", "2", "3"]);
    expect(lines).toContain('celgraft_review_duration_seconds_sum{phase="mutate"} 11.0021');
  });

  test("drop a removed template's series and keep the others'", async () => {
    const server = await running(TEAM, labelTemplate("gone", "'x'"));
    await server.post("/mutate", podReview());
    expect(await server.metrics()).toContain('template="gone"');
    server.source.set = compile(TEAM);
    expect(await server.metrics()).not.toContain('template="gone"');
    expect(await server.metrics()).toContain('celgraft_template_runs_total{template="team",result="mutated"} 1');
  });
});

describe("life cycle", () => {
  test("until the source is complete, it is healthy but not ready, and admits nothing", async () => {
    const server = await running(TEAM);
    const statuses = async () =>
      [await server.get("/healthz"), await server.get("/readyz"), await server.post("/mutate", podReview())].map(
        ({ status }) => status,
      );
    expect(await statuses()).toEqual([200, 200, 200]);
    server.source.set = undefined;
    expect(await statuses()).toEqual([200, 503, 503]);
  });

  test("idle connections are kept longer than the API server's 90 seconds", async () => {
    const { headers } = await (await running(TEAM)).post("/mutate", podReview(), { agent: keepAlive() });
    expect(headers["keep-alive"]).toBe("timeout=120");
  });

  test("a new certificate is served without a restart", async () => {
    const server = await running(TEAM);
    const agent = keepAlive();
    await server.post("/mutate", podReview(), { agent });
    const next = await selfSignedCertificate(["webhook.example"]);
    server.setCertificate(next);
    expect(await (await server.get("/ca.crt")).text()).toBe(next.ca);
    expect((await server.post("/mutate", podReview(), { ca: next.ca, servername: "webhook.example" })).status).toBe(
      200,
    );
    expect((await server.post("/mutate", podReview(), { agent })).status).toBe(200);
    await expect(server.post("/mutate", podReview())).rejects.toThrow(/certificate/);
  });

  test("closing finishes a review that has begun, and does not wait for idle connections", async () => {
    const server = await running(TEAM);
    await server.post("/mutate", podReview(), { agent: keepAlive() });
    const silent = connect(Number(new URL(server.url).port), "127.0.0.1").resume();
    const pending = begin(`${server.url}/mutate`, { ca, agent: keepAlive(), headers: { expect: "100-continue" } });
    await once(pending, "continue");

    const closed = server.close();
    expect((await server.get("/readyz")).status).toBe(503);
    await expect.poll(() => server.post("/mutate", podReview()).catch(({ code }) => code)).toBe("ECONNREFUSED");
    const reply = await replyTo(pending.end(podReview()));
    expect(reply).toMatchObject({ status: 200, headers: { connection: "close" } });
    expect(patchIn(reply)).toHaveLength(1);
    await closed;
    await expect.poll(() => silent.closed).toBe(true);
  });
});
