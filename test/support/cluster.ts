import { generateKeyPairSync, randomUUID } from "node:crypto";
import { Agent } from "node:https";
import { delimiter, join } from "node:path";
import { selfSignedCertificate } from "../../src/server/certificate.js";
import { temporaryFolder } from "./files.js";
import { send } from "./https.js";
import { freePorts, start, type Running } from "./process.js";
import { referencePrograms } from "./reference.js";

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

/**
 * A real etcd and kube-apiserver on free loopback ports. There is no kubelet, so Pods stay Pending. Without a
 * controller manager nothing makes ServiceAccounts, so Pods are not asked to have one.
 */
export async function startCluster(apiServerFlags: string[] = []) {
  const bin = referencePrograms();
  const folder = temporaryFolder();
  const [url, etcdUrl, peerUrl] = (await freePorts(3)).map(
    (port, index) => `${index ? "http" : "https"}://127.0.0.1:${port}`,
  ) as [string, string, string];
  const { ca, cert, key } = await selfSignedCertificate([]);
  const token = randomUUID();
  const signingKey = generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export({
    type: "sec1",
    format: "pem",
  });
  const signingKeyFile = folder.write("service-accounts.key", signingKey.toString());

  const running: Running[] = [];
  const launch = (program: string, flags: Record<string, string>, more: string[] = []) => {
    const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    running.push(start(join(bin, program), [...args, ...more], { cwd: folder.path }));
    return running.at(-1)!;
  };
  const kill = () => Promise.all(running.map((program) => program.stop("SIGKILL")));
  process.on("exit", kill);

  const agent = new Agent({ keepAlive: true, ca });
  /** One call of the REST API as an administrator. It gives the status and the parsed body, and refusals too. */
  async function request(method: string, path: string, body?: object, contentType = "application/json") {
    const headers = { authorization: `Bearer ${token}`, "content-type": contentType };
    const reply = await send(url + path, body && JSON.stringify(body), { method, agent, headers });
    return { ...reply, body: reply.headers["content-type"]?.includes("json") ? JSON.parse(reply.text) : reply.text };
  }

  const kubeconfig = folder.write("kubeconfig", kubeconfigFor(url, ca, token));
  const env = {
    KUBECONFIG: kubeconfig,
    KUBECACHEDIR: join(folder.path, "cache"),
    PATH: bin + delimiter + process.env.PATH,
  };
  /** What kubectl prints. It throws if kubectl fails. */
  async function kubectl(args: string[], input?: string) {
    const { status, stdout, stderr } = await start(join(bin, "kubectl"), args, {
      env: { ...process.env, ...env },
      input,
    }).done;
    if (status !== 0) throw new Error(`kubectl ${args.join(" ")}: ${stderr}`);
    return stdout;
  }

  async function stop() {
    process.off("exit", kill);
    agent.destroy();
    await kill();
    folder.remove();
  }

  launch("etcd", {
    "data-dir": "etcd",
    "unsafe-no-fsync": "true",
    "log-level": "error",
    "listen-client-urls": etcdUrl,
    "advertise-client-urls": etcdUrl,
    "listen-peer-urls": peerUrl,
  });
  const apiServer = launch(
    "kube-apiserver",
    {
      "etcd-servers": etcdUrl,
      "bind-address": "127.0.0.1",
      "advertise-address": "127.0.0.1",
      "secure-port": new URL(url).port,
      "tls-cert-file": folder.write("tls.crt", cert),
      "tls-private-key-file": folder.write("tls.key", key),
      "endpoint-reconciler-type": "none",
      // Inside 127.0.0.0/8, so that a webhook that names a Service is called on loopback.
      "service-cluster-ip-range": "127.96.0.0/16",
      "allow-privileged": "true",
      "disable-admission-plugins": "ServiceAccount",
      "authorization-mode": "RBAC",
      "token-auth-file": folder.write("tokens.csv", `${token},admin,admin,system:masters\n`),
      "service-account-key-file": signingKeyFile,
      "service-account-signing-key-file": signingKeyFile,
      "service-account-issuer": url,
    },
    apiServerFlags,
  );
  const answers = (path: string) =>
    request("GET", path).then(
      ({ status }) => status === 200,
      () => false,
    );
  try {
    await apiServer.until(async () => (await answers("/readyz")) && answers("/api/v1/namespaces/default"), 100_000);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url, env, request, kubectl, stop };
}

function kubeconfigFor(server: string, ca: string, token: string) {
  return JSON.stringify({
    apiVersion: "v1",
    kind: "Config",
    clusters: [{ name: "test", cluster: { server, "certificate-authority-data": btoa(ca) } }],
    users: [{ name: "admin", user: { token } }],
    contexts: [{ name: "test", context: { cluster: "test", user: "admin" } }],
    "current-context": "test",
  });
}
