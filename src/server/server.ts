import http from "node:http";
import https from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import type { TLSSocket } from "node:tls";
import type { Registry } from "prom-client";
import type { Certificate } from "../cluster/certificate.js";
import { readBundle } from "../cluster/certificate-reading.js";
import { createApp, expressClasses, send, sendText } from "./http.js";
import { listen } from "./listener.js";
import { throttle, type Logger } from "./log.js";
import { Metrics } from "./metrics.js";
import { webhookApp, type TemplateSource } from "./webhook.js";

export interface ServerOptions {
  readonly source: TemplateSource;
  readonly certificate: Certificate;
  /** Without one, every address. */
  readonly host: string | undefined;
  /** 0 takes any free port. */
  readonly port: number;
  readonly metricsPort: number;
  readonly log: Logger;
  /** PEM. With it, the webhook port takes only clients whose certificate one of these CAs signed. */
  readonly clientCa?: string;
  /** The common name or DNS name that the client's certificate must have too. */
  readonly clientName?: string;
}

export interface RunningServer {
  readonly url: string;
  readonly metricsUrl: string;
  /** For a source to add its own metrics to. */
  readonly registry: Registry;
  /** New connections get this certificate; open ones go on. */
  setCertificate(certificate: Certificate): void;
  /** Turns unready, serves on for `delayMs` while clients learn of that, and finishes the reviews that have begun. */
  close(delayMs?: number): Promise<void>;
}

/**
 * The API server drops a connection after 90 idle seconds. It must be the one to do so, or it could send a review just
 * as we close. That holds too for a spare connection that it never used, which Node counts as a slow request.
 */
const IDLE_MS = 120_000;
/** The API server waits at most 30 seconds for a review, and a pod has as long to stop. */
const DRAIN_MS = 25_000;
/** An API server has a connection for each write under way, by default at most 600, and keeps 25 idle for a webhook. */
const MAX_CONNECTIONS = 1024;
const MAX_PROBE_CONNECTIONS = 128;

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { source, host, log, clientCa, clientName } = options;
  checkClientOptions(options);
  const metrics = new Metrics();
  let { certificate } = options;
  let stopping = false;

  const app = webhookApp(source, metrics, log);
  const timeouts = { keepAliveTimeout: IDLE_MS, headersTimeout: IDLE_MS, requestTimeout: IDLE_MS };
  const secure = https.createServer({
    ...tlsOptions(certificate, clientCa),
    requestCert: clientCa !== undefined,
    ...timeouts,
    ...expressClasses(app),
  });
  const complain = throttle(log);
  secure.prependListener("secureConnection", (socket: TLSSocket) => {
    if (clientName === undefined || hasName(socket, clientName)) return;
    complain("warn", { expected: clientName }, "the client's certificate has another name");
    socket.destroy();
  });
  const plain = http.createServer();
  const probeApp = createApp()
    .get("/healthz", (_request, response) => sendText(response, 200, "ok"))
    .get("/readyz", (_request, response) => {
      const obstacle = stopping ? "stopping" : source.current() ? undefined : "the templates are not loaded yet";
      sendText(response, obstacle ? 503 : 200, obstacle ?? "ok");
    })
    .get("/metrics", async (_request, response) => {
      const set = source.current();
      if (set) metrics.track(set);
      send(response, 200, metrics.registry.contentType, await metrics.registry.metrics());
    })
    .get("/ca.crt", (_request, response) => send(response, 200, "application/x-pem-file", certificate.ca))
    .use((_request, response) =>
      sendText(response, 404, "not found: the paths are /healthz, /readyz, /metrics and /ca.crt"),
    );

  const onCut = (): void => metrics.observeShed("connections");
  const webhook = await listen(secure, app, { host, port: options.port, maxConnections: MAX_CONNECTIONS, onCut });
  const probes = await listen(plain, probeApp, {
    host,
    port: options.metricsPort,
    maxConnections: MAX_PROBE_CONNECTIONS,
    onCut,
  }).catch(async (error: unknown) => {
    await webhook.drain(0);
    throw error;
  });

  secure.on("tlsClientError", (error: NodeJS.ErrnoException, socket) => {
    const code = String(socket.authorizationError ?? error.code);
    // A reset is only a port check. Anything else is usually a wrong caBundle, which nothing else here would show.
    if (code !== "ECONNRESET") complain("warn", { code }, "TLS handshake failed");
  });
  for (const server of [secure, plain]) {
    server.on("error", ({ code }: NodeJS.ErrnoException) => complain("error", { code }, "cannot accept a connection"));
  }

  return {
    url: `https://${webhook.address}`,
    metricsUrl: `http://${probes.address}`,
    registry: metrics.registry,
    setCertificate(next: Certificate): void {
      secure.setSecureContext(tlsOptions(next, clientCa));
      certificate = next;
    },
    async close(delayMs = 0): Promise<void> {
      stopping = true;
      webhook.shed();
      await sleep(delayMs);
      await webhook.drain(DRAIN_MS);
      await probes.drain(0);
    },
  };
}

function tlsOptions({ cert, key }: Certificate, clientCa: string | undefined): https.ServerOptions {
  return { cert, key, ca: clientCa, minVersion: "TLSv1.2" };
}

/** Given an empty `ca`, Node would trust the public CAs. */
function checkClientOptions({ clientCa, clientName }: ServerOptions): void {
  if (clientCa === undefined && clientName !== undefined) throw new Error("a client name needs a client CA");
  if (clientCa !== undefined && readBundle(clientCa).length === 0)
    throw new Error("the client CA holds no PEM certificate");
}

function hasName(socket: TLSSocket, name: string): boolean {
  const peer = socket.getPeerCertificate();
  return peer.subject?.CN === name || (peer.subjectaltname?.split(", ").includes(`DNS:${name}`) ?? false);
}
