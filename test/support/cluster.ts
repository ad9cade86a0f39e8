import { generateKeyPairSync, randomUUID } from "node:crypto";
import { Agent } from "node:https";
import { delimiter, join } from "node:path";
import { selfSignedCertificate } from "../../src/cluster/certificate.js";
import { temporaryFolder } from "./files.js";
import { send } from "./https.js";
import { freePorts, start, type Running } from "./process.js";
import { referencePrograms } from "./reference.js";

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

export interface ClusterOptions {
  /** Runs kube-controller-manager too: Deployments, garbage collection, aggregated roles and ServiceAccounts. */
  controllers?: boolean;
  apiServerFlags?: string[];
}

/**
 * A real etcd and kube-apiserver on free loopback ports. There is no kubelet, so Pods stay Pending. Without a
 * controller manager nothing makes ServiceAccounts, so Pods are not asked to have one.
 */
export async function startCluster({ controllers = false, apiServerFlags = [] }: ClusterOptions = {}) {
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
  const kubeconfig = folder.write("kubeconfig", kubeconfigFor(url, ca, token));
  const env = {
    KUBECONFIG: kubeconfig,
    KUBECACHEDIR: join(folder.path, "cache"),
    PATH: bin + delimiter + process.env.PATH,
  };

  /** Gives what the program prints, and throws if it fails. */
  async function run(program: string, args: string[], input?: string) {
    const options = { env: { ...process.env, ...env }, input };
    const { status, stdout, stderr } = await start(join(bin, program), args, options).done;
    if (status !== 0) throw new Error(`${program} ${args.join(" ")}: ${stderr}`);
    return stdout;
  }

  /** Calls as this user, with only the rights that RBAC gives it; with no user, as an administrator. */
  function as(user?: string, groups: string[] = []) {
    const identity = user && { "impersonate-user": user, "impersonate-group": groups };
    const flags = user ? [`--as=${user}`, ...groups.map((group) => `--as-group=${group}`)] : [];
    return {
      /** One call of the REST API. It gives the status and the parsed body, and refusals too. */
      async request(method: string, path: string, body?: object, contentType = "application/json") {
        const headers = { authorization: `Bearer ${token}`, "content-type": contentType, ...identity };
        const reply = await send(url + path, body && JSON.stringify(body), { method, agent, headers });
        const isJson = reply.headers["content-type"]?.includes("json");
        return { ...reply, body: isJson ? JSON.parse(reply.text) : reply.text };
      },
      kubectl: (args: string[], input?: string) => run("kubectl", [...flags, ...args], input),
    };
  }
  const { request, kubectl } = as();
  const helm = (args: string[], input?: string) => run("helm", args, input);

  /** The path of a new kubeconfig that holds a token of this ServiceAccount. */
  async function serviceAccountKubeconfig(namespace: string, name: string) {
    const issued = await kubectl(["create", "token", name, "--namespace", namespace, "--duration=24h"]);
    return folder.write(`kubeconfig-${randomUUID()}`, kubeconfigFor(url, ca, issued.trim()));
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
  const launchApiServer = () =>
    launch(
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
        ...(!controllers && { "disable-admission-plugins": "ServiceAccount" }),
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
  let apiServer: Running;
  async function startApiServer() {
    apiServer = launchApiServer();
    await apiServer.until(async () => (await answers("/readyz")) && answers("/api/v1/namespaces/default"), 100_000);
  }

  /** Kills the API server, does `meanwhile`, and starts it again on the same port and data. */
  async function restartApiServer(meanwhile?: () => Promise<unknown>) {
    await apiServer.stop("SIGKILL");
    await meanwhile?.();
    await startApiServer();
  }

  async function startControllers() {
    const flags = { kubeconfig, "leader-elect": "false", "secure-port": "0", "kube-api-qps": "200" };
    const manager = launch("kube-controller-manager", flags);
    await manager.until(() => answers("/api/v1/namespaces/default/serviceaccounts/default"), 100_000);
  }

  try {
    await startApiServer();
    if (controllers) await startControllers();
  } catch (error) {
    await stop();
    throw error;
  }
  return { url, env, request, kubectl, helm, as, serviceAccountKubeconfig, restartApiServer, stop };
}

function kubeconfigFor(server: string, ca: string, token: string) {
  return JSON.stringify({
    apiVersion: "v1",
    kind: "Config",
    clusters: [{ name: "test", cluster: { server, "certificate-authority-data": btoa(ca) } }],
    users: [{ name: "test", user: { token } }],
    contexts: [{ name: "test", context: { cluster: "test", user: "test" } }],
    "current-context": "test",
  });
}
