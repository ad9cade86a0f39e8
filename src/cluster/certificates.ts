import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Gauge, type Registry } from "prom-client";
import { watchPaths } from "../files/index.js";
import type { Certificate } from "./certificate.js";
import { Handover } from "./certificate-handover.js";
import { OVERLAP_MS } from "./certificate-plan.js";
import { endOf, readServing, type Serving } from "./certificate-reading.js";
import { followSecret, type SecretOptions } from "./certificate-secret.js";

export interface CertificateOptions extends SecretOptions {
  /** Where `tls.crt`, `tls.key` and `ca.crt` are mounted. Without it, we keep our own in a Secret. */
  readonly directory?: string;
  /** Whether the webhook configurations trust every CA of this bundle. Every replica asks, not only the leader. */
  readonly isRegistered: (caBundle: string) => boolean;
  /** `current()` changed. It is not called for the first certificate. */
  readonly onChange: () => void;
}

export interface Certificates {
  current(): Certificate;
  register(registry: Registry): void;
}

const TICK_MS = 1000;

/** Resolves when there is a certificate to serve. Rejects if `directory` holds none, or the signal aborts first. */
export async function followCertificates(options: CertificateOptions): Promise<Certificates> {
  const { directory, signal } = options;
  signal.throwIfAborted();
  let handover: Handover | undefined;

  function advance(): void {
    if (handover === undefined) return;
    const { cert, ca } = handover.serving;
    handover.advance(Date.now());
    if (handover.serving.cert !== cert || handover.serving.ca !== ca) options.onChange();
  }

  const inHand = await new Promise<Handover>((resolve, reject) => {
    function offer(serving: Serving): void {
      if (handover === undefined) {
        handover = new Handover(serving, directory === undefined ? OVERLAP_MS : Infinity, options.isRegistered);
        return resolve(handover);
      }
      handover.offer(serving);
      advance();
    }
    const look =
      directory === undefined
        ? followSecret(options, offer, () => handover?.isTrusted(Date.now()) ?? false)
        : followDirectory(directory, options, offer);
    const timer = setInterval(() => {
      look();
      advance();
    }, TICK_MS).unref();
    signal.addEventListener("abort", () => {
      clearInterval(timer);
      reject(signal.reason as Error);
    });
  });

  return {
    current(): Certificate {
      const { cert, key, ca } = inHand.serving;
      return { cert, key, ca };
    },
    register: (registry) => registry.registerMetric(expiryGauge(inHand)),
  };
}

/** The result tries again after a failure: a certificate from a clock that is ahead becomes valid with no change. */
function followDirectory(
  directory: string,
  { log, signal }: CertificateOptions,
  offer: (serving: Serving) => void,
): () => void {
  const paths = ["tls.crt", "tls.key", "ca.crt"].map((name) => join(directory, name));
  let failure: string | undefined;

  function read(): Serving {
    const [cert, key, ca] = paths.map((path) => readFileSync(path, "utf8")) as [string, string, string];
    const serving = readServing({ cert, key, ca }, Date.now());
    if (typeof serving === "string") throw new Error(`${directory}: ${serving}`);
    return serving;
  }

  function reload(): void {
    try {
      offer(read());
      failure = undefined;
    } catch (error) {
      const { message } = error as Error;
      if (message !== failure) log.error({ error: message }, "cannot load the certificate, so the last one stays");
      failure = message;
    }
  }

  const watcher = watchPaths(paths, reload);
  signal.addEventListener("abort", () => watcher.close());
  try {
    offer(read());
  } catch (error) {
    watcher.close();
    throw error;
  }
  return () => failure !== undefined && reload();
}

function expiryGauge(handover: Handover): Gauge {
  return new Gauge({
    name: "celgraft_certificate_expiry_timestamp_seconds",
    help: "When the certificate in use expires, and the CA that signed it.",
    labelNames: ["certificate"],
    registers: [],
    collect(): void {
      this.set({ certificate: "ca" }, endOf(handover.serving.issuer) / 1000);
      this.set({ certificate: "serving" }, endOf(handover.serving.leaf) / 1000);
    },
  });
}
