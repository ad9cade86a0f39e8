import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Cluster } from "./cluster.js";
import { ROOT } from "./files.js";
import { CLI, freePorts, jsonLines, start } from "./process.js";
import { serviceProxy } from "./service-proxy.js";

export const CHART = join(ROOT, "charts/celgraft");
const PROBE_PERIOD_MS = 100;

export type Installation = Awaited<ReturnType<typeof install>>;
export type Replica = Awaited<ReturnType<typeof launchReplica>>;

export interface InstallOptions {
  namespace?: string;
  /** The chart's values. */
  values?: object;
  /** How many replicas to start; by default, the Deployment's number. */
  replicas?: number;
  /** Arguments for every replica, after the Deployment's. */
  args?: string[];
  /** The program that replicas run; by default, the one in dist/. */
  main?: string;
}

/** Runs `helm install`, then stands in for the kubelet and kube-proxy. It returns once the webhooks are registered. */
export async function install(cluster: Cluster, options: InstallOptions = {}) {
  const { namespace = "celgraft", values = {}, args = [], main = CLI } = options;
  const service = { port: process.getuid?.() === 0 ? 443 : 8443 };
  const helm = (command: string, more: object, flags: string[]) =>
    cluster.helm(
      [command, "celgraft", CHART, "--namespace", namespace, "--values=-", ...flags],
      JSON.stringify({ service, ...values, ...more }),
    );
  const get = async (path: string) => (await cluster.request("GET", path)).body;
  const deployment = () => get(`/apis/apps/v1/namespaces/${namespace}/deployments/celgraft`);

  await helm("install", {}, ["--create-namespace"]);
  const { clusterIP, ports } = (await get(`/api/v1/namespaces/${namespace}/services/celgraft`)).spec;
  const kubeconfig = await cluster.serviceAccountKubeconfig(namespace, "celgraft");
  const proxy = serviceProxy(clusterIP, ports[0].port);

  const started: Replica[] = [];
  const running = () => started.filter((replica) => replica.isRunning());
  const kill = () => Promise.all(started.map((replica) => replica.stop("SIGKILL")));
  process.on("exit", kill);

  let endpoints: Replica[] = [];
  let probing = true;
  const probes = (async () => {
    for (; probing; await sleep(PROBE_PERIOD_MS)) {
      const ready = await Promise.all(running().map(async (replica) => ((await replica.isReady()) ? [replica] : [])));
      await proxy.route(ready.flat().map(({ port }) => port));
      endpoints = ready.flat();
    }
  })();

  /** Starts a replica and, unless `wait` is false, waits until the Service sends it connections. */
  async function startReplica(more: string[] = [], { wait = true } = {}) {
    const [container] = (await deployment()).spec.template.spec.containers;
    const replica = await launchReplica(main, container, kubeconfig, [...args, ...more]);
    started.push(replica);
    if (wait) await replica.until(() => endpoints.includes(replica), 60_000);
    return replica;
  }

  /** Ends the replicas and the proxy. What Helm installed stays. */
  async function stop() {
    probing = false;
    process.off("exit", kill);
    await kill();
    await probes;
    proxy.close();
  }

  try {
    const length = options.replicas ?? (await deployment()).spec.replicas;
    const [first] = await Promise.all(Array.from({ length }, () => startReplica()));
    const validating = "/apis/admissionregistration.k8s.io/v1/validatingwebhookconfigurations/celgraft";
    await first?.until(async () => (await get(validating)).webhooks);
  } catch (error) {
    await stop();
    throw error;
  }

  return {
    namespace,
    address: { host: clusterIP as string, port: ports[0].port as number },
    /** The replicas that are running, oldest first. Each has `stop()`, and `stop("SIGKILL")`. */
    replicas: running,
    startReplica,
    /** The replica that says that it leads, if there is one. */
    async leader() {
      const leads = (replica: Replica) => replica.metric("celgraft_leader").catch(() => 0);
      for (const replica of running()) if ((await leads(replica)) === 1) return replica;
    },
    /** The log records of every replica, ended ones too. */
    logs: () => started.flatMap((replica) => replica.logs()),
    upgrade: (more: object = {}, flags: string[] = []) => helm("upgrade", more, flags),
    uninstall: () => cluster.helm(["uninstall", "celgraft", "--namespace", namespace]),
    stop,
  };
}

interface Container {
  args: string[];
  env: { name: string; value: string }[];
}

/** The container's command as a process. The last of a repeated option counts, which moves it to free loopback ports. */
async function launchReplica(main: string, container: Container, kubeconfig: string, more: string[]) {
  const [port, metricsPort] = (await freePorts(2)) as [number, number];
  const addresses = ["--host", "127.0.0.1", "--port", `${port}`, "--metrics-port", `${metricsPort}`];
  const env = { ...Object.fromEntries(container.env.map(({ name, value }) => [name, value])), KUBECONFIG: kubeconfig };
  const running = start(process.execPath, [main, ...container.args, ...addresses, ...more], { env });
  const metricsUrl = `http://127.0.0.1:${metricsPort}`;
  const get = async (path: string) => {
    const response = await fetch(metricsUrl + path, { signal: AbortSignal.timeout(5000) });
    return { ok: response.ok, text: await response.text() };
  };
  const metrics = async () => (await get("/metrics")).text;
  return {
    ...running,
    port,
    metricsUrl,
    isRunning: () => running.child.exitCode === null && running.child.signalCode === null,
    isReady: () =>
      get("/readyz").then(
        ({ ok }) => ok,
        () => false,
      ),
    logs: () => jsonLines(running.output.stderr),
    metrics,
    /** The value of one series, written as /metrics prints it: `name` or `name{label="value"}`. */
    async metric(series: string) {
      const line = (await metrics()).split("\n").find((text) => text.startsWith(`${series} `));
      return line === undefined ? undefined : Number(line.slice(series.length));
    },
  };
}
