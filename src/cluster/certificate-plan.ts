import type { X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import { BACKDATE_MS, canSign, createCa, createServing, type Certificate } from "./certificate.js";
import {
  endOf,
  hasKey,
  isValidAt,
  printBundle,
  readBundle,
  readServing,
  startOf,
  type Serving,
} from "./certificate-reading.js";

/** What the Secret holds. `caKey` belongs to the member of `ca` that signs from now on. */
export interface Stored extends Certificate {
  readonly caKey: string;
}

export interface Situation {
  readonly stored: Stored;
  /** The last whole contents that this replica saw. */
  readonly remembered?: Stored;
  readonly hosts: readonly string[];
  readonly now: number;
  readonly leader: boolean;
  /** The Secret's annotation asks for a new CA. */
  readonly rotate: boolean;
  /** Every API server has had time to learn the stored bundle. */
  readonly trusted: boolean;
}

export type Step = "restore" | "create" | "add-ca" | "issue" | "drop-old-cas";

/** How long an old CA stays after its last certificate was replaced, for replicas that are slow to hear of it. */
export const OVERLAP_MS = 10 * 60_000;

function signerOf({ ca, caKey }: Stored, now: number): X509Certificate | undefined {
  return readBundle(ca).find(
    (one) => isValidAt(one, now) && hasKey(one, caKey) && canSign({ cert: String(one), key: caKey }),
  );
}

export function isWhole(stored: Stored, now: number): boolean {
  return typeof readServing(stored, now) !== "string" && signerOf(stored, now) !== undefined;
}

/** In the last third of its life. */
function isDue(certificate: X509Certificate, now: number): boolean {
  return endOf(certificate) - now < (endOf(certificate) - startOf(certificate)) / 3;
}

function isFor({ leaf }: Serving, hosts: readonly string[]): boolean {
  const named = hosts.every((host) => (isIP(host) ? leaf.checkIP(host) : leaf.checkHost(host, { subject: "never" })));
  return named && leaf.subjectAltName?.split(", ").length === new Set(hosts).size;
}

/** Any replica mends a Secret that cannot be served, as it may be the only one. The rest is the leader's. */
export function nextStep({ stored, remembered, hosts, now, leader, rotate, trusted }: Situation): Step | undefined {
  const serving = readServing(stored, now);
  const signer = signerOf(stored, now);
  const broken = typeof serving === "string";
  // What was there before is what the API server trusts already.
  if ((broken || !signer) && remembered && isWhole(remembered, now)) return "restore";
  if (broken) return signer ? "issue" : "create";
  if (!leader) return undefined;
  if (!signer || rotate || isDue(signer, now)) return "add-ca";
  if (!serving.leaf.verify(signer.publicKey)) return trusted ? "issue" : undefined;
  if (isDue(serving.leaf, now) || !isFor(serving, hosts)) return "issue";
  const overlapped = now - startOf(serving.leaf) - BACKDATE_MS > OVERLAP_MS;
  return overlapped && readBundle(stored.ca).length > 1 ? "drop-old-cas" : undefined;
}

/** What the Secret holds after a step that `nextStep` chose. */
export async function takeStep(step: Step, situation: Situation): Promise<Stored> {
  const { stored, remembered, hosts, now } = situation;
  switch (step) {
    case "restore":
      return remembered!;
    case "create":
      return takeStep("issue", { ...situation, stored: await takeStep("add-ca", situation) });
    case "add-ca": {
      const { cert, key } = await createCa(now);
      const others = readBundle(stored.ca).filter((one) => isValidAt(one, now));
      return { ...stored, ca: cert + printBundle(others), caKey: key };
    }
    case "issue": {
      const ca = { cert: String(signerOf(stored, now)), key: stored.caKey };
      return { ...stored, ...(await createServing(ca, hosts, now)) };
    }
    case "drop-old-cas":
      return { ...stored, ca: String(signerOf(stored, now)) };
  }
}
