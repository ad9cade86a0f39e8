import { createPrivateKey, X509Certificate } from "node:crypto";
import type { Certificate } from "./certificate.js";

/** A certificate that a client would accept, taken apart. */
export interface Serving extends Certificate {
  readonly leaf: X509Certificate;
  /** The member of `ca` that vouches for it. */
  readonly issuer: X509Certificate;
}

export const startOf = (certificate: X509Certificate): number => Date.parse(certificate.validFrom);
export const endOf = (certificate: X509Certificate): number => Date.parse(certificate.validTo);

export function isValidAt(certificate: X509Certificate, now: number): boolean {
  return startOf(certificate) <= now && now < endOf(certificate);
}

/** The certificates in PEM text, without those that cannot be read. */
export function readBundle(pem: string): X509Certificate[] {
  return (pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? []).flatMap((block) => {
    try {
      return [new X509Certificate(block)];
    } catch {
      return [];
    }
  });
}

export function printBundle(certificates: readonly X509Certificate[]): string {
  return [...new Set(certificates.map(String))].join("");
}

export function hasKey(certificate: X509Certificate, key: string): boolean {
  try {
    return certificate.checkPrivateKey(createPrivateKey(key));
  } catch {
    return false;
  }
}

/** Or why it cannot be served. `cert` may go on with intermediate certificates. */
export function readServing({ cert, key, ca }: Certificate, now: number): Serving | string {
  const chain = readBundle(cert);
  const [leaf] = chain;
  if (leaf === undefined) return "tls.crt holds no certificate";
  if (!hasKey(leaf, key)) return "tls.key is not the key of tls.crt";
  if (!isValidAt(leaf, now)) return `tls.crt is valid only from ${leaf.validFrom} to ${leaf.validTo}`;
  const bundle = readBundle(ca);
  const issuer = bundle.find(
    (one) => isValidAt(one, now) && chain.some((link) => link.raw.equals(one.raw) || link.verify(one.publicKey)),
  );
  if (issuer === undefined) return "ca.crt holds no valid certificate that signed tls.crt";
  return { cert: printBundle(chain), key, ca: printBundle(bundle), leaf, issuer };
}
