import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { isIPv6 } from "node:net";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** Where the API server is, and how to be known to it. */
export interface Credentials {
  readonly server: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly tls: {
    readonly ca?: string;
    readonly cert?: string;
    readonly key?: string;
    readonly servername?: string;
    readonly rejectUnauthorized?: boolean;
  };
  /** The namespace of the pod, or of the kubeconfig's context. */
  readonly namespace?: string;
}

const SERVICE_ACCOUNT = "/var/run/secrets/kubernetes.io/serviceaccount";

async function podCredentials(host: string, port: string): Promise<Credentials> {
  const [token, ca, namespace] = await Promise.all(
    ["token", "ca.crt", "namespace"].map((name) => readFile(`${SERVICE_ACCOUNT}/${name}`, "utf8")),
  );
  const server = `https://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  return { server, headers: { authorization: `Bearer ${token!.trim()}` }, tls: { ca }, namespace: namespace!.trim() };
}

/** In a process of its own, since the Kubernetes client would keep 70 MiB of ours for good. */
async function kubeconfigCredentials(): Promise<Credentials> {
  const reader = fileURLToPath(new URL("../cluster/read-kubeconfig.js", import.meta.url));
  try {
    return JSON.parse(
      (await promisify(execFile)(process.execPath, [reader], { timeout: 60_000 })).stdout,
    ) as Credentials;
  } catch (error) {
    throw new Error((error as { stderr?: string }).stderr?.trim() || "the kubeconfig could not be read", {
      cause: error,
    });
  }
}

/** From `KUBECONFIG`, or else the pod's service account, or else the default kubeconfig. Tokens expire, so ask again. */
export function loadCredentials(): Promise<Credentials> {
  const { KUBECONFIG, KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = "443" } = process.env;
  return host && !KUBECONFIG ? podCredentials(host, port) : kubeconfigCredentials();
}
