import { resolve } from "node:path";
import { readText } from "../files/index.js";
import { createLogger, flushLogs, selfSign, startServer } from "../server/index.js";
import { surviveCrashes, watchTemplates } from "../server/index.js";
import type { Certificate, Logger, RunningServer, TemplateSource } from "../server/index.js";
import { CommandError, FAILED, reading, WRONG_USAGE } from "./errors.js";
import { loadTemplates } from "./templates.js";

export interface ServeOptions {
  readonly templates?: readonly string[];
  readonly host?: string;
  readonly port: number;
  readonly metricsPort: number;
  readonly tlsName?: readonly string[];
  readonly shutdownDelay: number;
  readonly logLevel: string;
  readonly printCurl?: string;
  readonly clientCa?: string;
  readonly clientName?: string;
  readonly namespace?: string;
  readonly url?: string;
  readonly servicePort: number;
  readonly timeout: number;
  readonly exemptNamespace?: readonly string[];
  readonly tlsDir?: string;
  readonly watchPeriod: number;
}

/** Where the templates and the certificate come from. */
interface Backing {
  readonly source: TemplateSource;
  readonly certificate: Certificate;
  readonly host: string | undefined;
  attach(server: RunningServer): void;
  /** Called when the signal to stop has come, while reviews are still answered. */
  resign?(): Promise<void>;
}

async function fromFiles(
  paths: readonly string[],
  { host = "127.0.0.1", tlsName = [] }: ServeOptions,
  log: Logger,
  signal: AbortSignal,
): Promise<Backing> {
  if (paths.includes("-")) throw new CommandError(WRONG_USAGE, "serve watches its templates, so they cannot be -");
  const source = watchTemplates(paths, () => loadTemplates(paths), log);
  signal.addEventListener("abort", () => source.close());
  const certificate = await selfSign([host, ...tlsName]);
  return { source, certificate, host, attach: (server) => source.register(server.registry) };
}

async function fromCluster(options: ServeOptions, log: Logger, signal: AbortSignal): Promise<Backing> {
  const { Controller } = await import("../cluster/index.js");
  const {
    namespace,
    url,
    servicePort,
    timeout,
    exemptNamespace = [],
    tlsName = [],
    tlsDir,
    watchPeriod,
    host,
  } = options;
  const controller = await Controller.start({
    namespace,
    url,
    servicePort,
    timeoutSeconds: timeout,
    exemptNamespaces: exemptNamespace,
    tlsNames: tlsName,
    tlsDirectory: tlsDir,
    watchPeriodSeconds: watchPeriod,
    log,
    signal,
  }).catch((error: Error) => {
    throw new CommandError(
      WRONG_USAGE,
      `cannot start in a cluster: ${error.message}; to serve files, give --templates`,
    );
  });
  return {
    source: controller.source,
    certificate: controller.certificate,
    host,
    attach(server: RunningServer): void {
      controller.registerMetrics(server.registry);
      controller.onCertificate = (certificate): void => server.setCertificate(certificate);
      server.setCertificate(controller.certificate);
    },
    resign: () => controller.resign(),
  };
}

/** Serves until SIGTERM or SIGINT. */
export async function serve(options: ServeOptions): Promise<void> {
  const { templates, port, metricsPort, printCurl, clientName } = options;
  if (clientName !== undefined && options.clientCa === undefined)
    throw new CommandError(WRONG_USAGE, "--client-name needs --client-ca");
  const clientCa = options.clientCa === undefined ? undefined : reading(() => readText(options.clientCa!));
  const log = createLogger(options.logLevel, process.stderr);
  const end = new AbortController();
  try {
    const backing = await (templates
      ? fromFiles(templates, options, log, end.signal)
      : fromCluster(options, log, end.signal));
    const { source, certificate, host } = backing;
    const server = await startServer({ source, certificate, host, port, metricsPort, clientCa, clientName, log }).catch(
      explainListening,
    );
    backing.attach(server);
    surviveCrashes(log);
    const stop = stopSignal();
    log.info({ url: server.url, metricsUrl: server.metricsUrl }, "listening");
    if (printCurl !== undefined) process.stdout.write(`${curlCommand(server.url, printCurl)}\n`);
    log.info({ signal: await stop }, "draining");
    await Promise.all([backing.resign?.(), server.close(options.shutdownDelay * 1000)]);
  } finally {
    end.abort();
  }
  log.info("stopped");
  await flushLogs(process.stderr);
  process.exit(0); // Log lines that nobody reads would keep the process alive.
}

/** Later signals are ignored: under npm, one Ctrl-C arrives twice. */
function stopSignal(): Promise<string> {
  return new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
}

function explainListening(error: NodeJS.ErrnoException): never {
  if (error.syscall === undefined) throw error;
  throw new CommandError(FAILED, `${error.message}; choose another --host, --port or --metrics-port`);
}

function curlCommand(url: string, review: string): string {
  const quote = (word: string): string => (/^[\w@:/.-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);
  return `curl -sk ${quote(`${url}/mutate`)} -H 'Content-Type: application/json' -d ${quote(`@${resolve(review)}`)}`;
}
