import type { Logger } from "pino";
import { metadataOf, textOf } from "../admission/index.js";
import { isObject, type JsonObject } from "../json/index.js";
import { isWhole, nextStep, takeStep, type Stored } from "./certificate-plan.js";
import { readServing, type Serving } from "./certificate-reading.js";
import { hasStatus } from "./refusal.js";
import { core, pathOf } from "./resource.js";
import { Reconciler } from "./retry.js";
import type { Watches } from "./watch.js";

export interface SecretOptions {
  readonly watches: Watches;
  readonly namespace: string;
  /** The names and addresses by which the API server calls us. */
  readonly hosts: readonly string[];
  readonly isLeader: () => boolean;
  readonly log: Logger;
  readonly signal: AbortSignal;
}

const SECRETS = core("secrets");
const NAME = "celgraft-tls";
const ROTATE = "celgraft.io/rotate";
/** Later releases must keep reading these keys. */
const KEYS = { cert: "tls.crt", key: "tls.key", ca: "ca.crt", caKey: "ca.key" } as const;

const objectOf = (value: unknown): JsonObject => (isObject(value) ? value : {});

function storedIn(secret: JsonObject | undefined): Stored {
  const read = (key: string): string => Buffer.from(textOf(objectOf(secret?.data)[key]), "base64").toString();
  return { cert: read(KEYS.cert), key: read(KEYS.key), ca: read(KEYS.ca), caKey: read(KEYS.caKey) };
}

function emptySecret(): JsonObject {
  const metadata = { name: NAME, labels: { "app.kubernetes.io/name": "celgraft" } };
  return { apiVersion: "v1", kind: "Secret", metadata, type: "kubernetes.io/tls" };
}

/** Whatever else the Secret holds stays, as does its `resourceVersion`: of two replicas that write, one wins. */
function withStored(secret: JsonObject, stored: Stored, rotated: boolean): JsonObject {
  const data = { ...objectOf(secret.data) };
  for (const [field, key] of Object.entries(KEYS))
    data[key] = Buffer.from(stored[field as keyof Stored]).toString("base64");
  const annotations = Object.fromEntries(
    Object.entries(objectOf(metadataOf(secret).annotations)).filter(([key]) => !rotated || key !== ROTATE),
  );
  return { ...secret, metadata: { ...metadataOf(secret), annotations }, data };
}

/** Offers each certificate that the Secret holds, and keeps the Secret in order. Call the result as time passes. */
export function followSecret(
  options: SecretOptions,
  offer: (serving: Serving) => void,
  isTrusted: () => boolean,
): () => void {
  const { watches, namespace, hosts, log, signal } = options;
  let remembered: Stored | undefined;

  async function maintain(): Promise<void> {
    if (!watch.synced) return;
    const secret = watch.objects.get(`${namespace}/${NAME}`);
    const rotate = ROTATE in objectOf(secret && metadataOf(secret).annotations);
    const [stored, leader, trusted] = [storedIn(secret), options.isLeader(), isTrusted()];
    const situation = { stored, remembered, hosts, now: Date.now(), leader, rotate, trusted };
    const step = nextStep(situation);
    if (step === undefined) return;
    const body = withStored(secret ?? emptySecret(), await takeStep(step, situation), step === "add-ca");
    try {
      await watches.client.call(secret ? "PUT" : "POST", pathOf(SECRETS, namespace, secret && NAME), { body, signal });
      log.info({ secret: NAME, step }, "certificates written");
    } catch (error) {
      // Someone else was first, and the watch will bring what they wrote.
      if (!hasStatus(error, 409)) throw error;
    }
  }

  const reconciler = new Reconciler(`write the Secret ${NAME}`, maintain, { log, signal, restMs: 100 });
  const watch = watches.start({
    resource: SECRETS,
    namespace,
    fieldSelector: `metadata.name=${NAME}`,
    onState: () => reconciler.request(),
    onChange(_key, secret): void {
      reconciler.request();
      const stored = storedIn(secret);
      const serving = readServing(stored, Date.now());
      if (isWhole(stored, Date.now())) remembered = stored;
      if (typeof serving !== "string") offer(serving);
      else log.warn({ secret: NAME, error: secret ? serving : "it was deleted" }, "the Secret cannot be served");
    },
  });
  signal.addEventListener("abort", () => watch.stop());
  return () => reconciler.request();
}
