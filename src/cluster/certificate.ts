import "reflect-metadata"; // @peculiar/x509 needs it to be loaded first.
import * as x509 from "@peculiar/x509";
import { createPrivateKey, KeyObject, randomBytes, webcrypto, X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import { hostname, networkInterfaces } from "node:os";

/** A certificate and its private key, as PEM. */
export interface Pair {
  readonly cert: string;
  readonly key: string;
}

/** What the webhook serves with. */
export interface Certificate extends Pair {
  /** What a client must trust: the `caBundle` of a webhook configuration. */
  readonly ca: string;
}

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 24 * 60 * 60 * 1000;
const CA_MS = 3650 * DAY_MS;
const SERVING_MS = 365 * DAY_MS;
/** A certificate is valid from this long before it is made, since the client's clock may be behind. */
export const BACKDATE_MS = DAY_MS;

/** A certificate for loopback and these hosts, which is its own CA. Nothing renews it, so it lasts as long as one. */
export async function selfSignedCertificate(hosts: readonly string[]): Promise<Certificate> {
  const names = ["localhost", "127.0.0.1", "::1", ...hosts.flatMap(namesOf)];
  const pair = await create("celgraft", [...caExtensions(), ...servingExtensions(names)], Date.now(), CA_MS);
  return { ...pair, ca: pair.cert };
}

/** Each has a name of its own, so that a client can tell those of one bundle apart. */
export function createCa(now: number): Promise<Pair> {
  return create(`celgraft-ca-${randomBytes(6).toString("hex")}`, caExtensions(), now, CA_MS);
}

export function createServing(ca: Pair, hosts: readonly string[], now: number): Promise<Pair> {
  const usage = new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true);
  return create("celgraft", [usage, ...servingExtensions(hosts)], now, SERVING_MS, ca);
}

/** Whether the key is of the one kind that `createServing` signs with. */
export function canSign({ cert, key }: Pair): boolean {
  return new X509Certificate(cert).ca && createPrivateKey(key).asymmetricKeyDetails?.namedCurve === "prime256v1";
}

async function create(name: string, extensions: x509.Extension[], now: number, ms: number, ca?: Pair): Promise<Pair> {
  const { publicKey, privateKey } = await webcrypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
  const issuer = ca && new x509.X509Certificate(ca.cert);
  const certificate = await x509.X509CertificateGenerator.create({
    subject: `CN=${name}`,
    issuer: issuer?.subjectName ?? `CN=${name}`,
    publicKey,
    signingKey: ca ? await importKey(ca.key) : privateKey,
    signingAlgorithm: ALGORITHM,
    notBefore: new Date(now - BACKDATE_MS),
    notAfter: new Date(now + ms),
    extensions: [
      ...extensions,
      await (issuer
        ? x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey)
        : x509.SubjectKeyIdentifierExtension.create(publicKey)),
    ],
  });
  const key = KeyObject.from(privateKey).export({ type: "pkcs8", format: "pem" }).toString();
  return { cert: `${certificate.toString("pem")}\n`, key };
}

function importKey(pem: string): Promise<webcrypto.CryptoKey> {
  const der = createPrivateKey(pem).export({ type: "pkcs8", format: "der" });
  return webcrypto.subtle.importKey("pkcs8", der, ALGORITHM, false, ["sign"]);
}

function caExtensions(): x509.Extension[] {
  return [
    new x509.BasicConstraintsExtension(true, 0, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature | x509.KeyUsageFlags.keyCertSign, true),
  ];
}

function servingExtensions(hosts: readonly string[]): x509.Extension[] {
  return [
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
    new x509.SubjectAlternativeNameExtension(
      [...new Set(hosts)].map((value) => ({ type: isIP(value) ? "ip" : "dns", value })),
    ),
  ];
}

/** A wildcard address stands for every address of this machine. */
function namesOf(host: string): string[] {
  if (host !== "0.0.0.0" && host !== "::") return [host];
  return [hostname(), ...Object.values(networkInterfaces()).flatMap((list = []) => list.map(({ address }) => address))];
}
