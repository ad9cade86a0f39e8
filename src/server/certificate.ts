import "reflect-metadata"; // @peculiar/x509 needs it to be loaded first.
import * as x509 from "@peculiar/x509";
import { KeyObject, webcrypto } from "node:crypto";
import { isIP } from "node:net";
import { hostname, networkInterfaces } from "node:os";

/** What the webhook serves with, as PEM. */
export interface Certificate {
  readonly cert: string;
  readonly key: string;
  /** What a client must trust: the `caBundle` of a webhook configuration. */
  readonly ca: string;
}

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 24 * 60 * 60 * 1000;

/** A certificate for loopback and these hosts, which is its own CA. The key never leaves the process. */
export async function selfSignedCertificate(hosts: readonly string[]): Promise<Certificate> {
  const names = new Set(["localhost", "127.0.0.1", "::1", ...hosts.flatMap(namesOf)]);
  const keys = await webcrypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: "CN=celgraft",
    keys,
    signingAlgorithm: ALGORITHM,
    notBefore: new Date(Date.now() - DAY_MS), // The client's clock may be behind.
    notAfter: new Date(Date.now() + 3650 * DAY_MS), // Nothing renews it, so it must outlast the process.
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature | x509.KeyUsageFlags.keyCertSign, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension(
        [...names].map((value) => ({ type: isIP(value) ? "ip" : "dns", value })),
      ),
    ],
  });
  const cert = `${certificate.toString("pem")}\n`;
  return { cert, ca: cert, key: KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" }).toString() };
}

/** A wildcard address stands for every address of this machine. */
function namesOf(host: string): string[] {
  if (host !== "0.0.0.0" && host !== "::") return [host];
  return [hostname(), ...Object.values(networkInterfaces()).flatMap((list = []) => list.map(({ address }) => address))];
}
