import { resolve } from "node:path";
import { createLogger, flushLogs, selfSignedCertificate, startServer, watchTemplates } from "../server/index.js";
import { CommandError, FAILED, WRONG_USAGE } from "./errors.js";
import { loadTemplates } from "./templates.js";

export interface ServeOptions {
  readonly templates: readonly string[];
  readonly host: string;
  readonly port: number;
  readonly metricsPort: number;
  readonly tlsName?: readonly string[];
  readonly shutdownDelay: number;
  readonly logLevel: string;
  readonly printCurl?: string;
}

/** Serves until SIGTERM or SIGINT. */
export async function serve(options: ServeOptions): Promise<void> {
  const { templates, host, port, metricsPort, tlsName = [], printCurl } = options;
  if (templates.includes("-")) throw new CommandError(WRONG_USAGE, "serve watches its templates, so they cannot be -");
  const log = createLogger(options.logLevel, process.stderr);
  const source = watchTemplates(templates, () => loadTemplates(templates), log);
  try {
    const certificate = await selfSignedCertificate([host, ...tlsName]);
    const server = await startServer({ source, certificate, host, port, metricsPort, log }).catch(explainListening);
    source.register(server.registry);
    const stop = stopSignal();
    log.info({ url: server.url, metricsUrl: server.metricsUrl }, "listening");
    if (printCurl !== undefined) process.stdout.write(`${curlCommand(server.url, printCurl)}\n`);
    log.info({ signal: await stop }, "draining");
    await server.close(options.shutdownDelay * 1000);
  } finally {
    source.close();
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
