import { X509Certificate } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { Registry } from "prom-client";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { compileSet } from "../../src/admission/index.js";
import { createCa, createServing, selfSignedCertificate } from "../../src/cluster/certificate.js";
import { SETTLE_MS } from "../../src/cluster/certificate-handover.js";
import { followCertificates, type CertificateOptions } from "../../src/cluster/certificates.js";
import { Watches } from "../../src/cluster/watch.js";
import { parseDocuments } from "../../src/json/index.js";
import { startServer } from "../../src/server/index.js";
import { clientCertificate } from "../support/client-certificate.js";
import { clientFor } from "../support/client.js";
import { startCluster, type Cluster } from "../support/cluster.js";
import { temporaryFolder } from "../support/files.js";
import { labelTemplate } from "../support/reviews.js";

const DAY = 86_400_000;
const hosts = ["celgraft.celgraft.svc"];
const log = pino({ enabled: false });
const apiServerIdentity = await clientCertificate("kube-apiserver");

let cluster: Cluster;
beforeAll(async () => {
  const folder = temporaryFolder();
  const user = {
    "client-certificate": folder.write("client.crt", apiServerIdentity.cert),
    "client-key": folder.write("client.key", apiServerIdentity.key),
  };
  const kubeconfig = { apiVersion: "v1", kind: "Config", users: [{ name: "*", user }] };
  const apiVersion = "apiserver.config.k8s.io/v1";
  const kubeConfigFile = folder.write("kubeconfig", JSON.stringify(kubeconfig));
  const configuration = { apiVersion, kind: "WebhookAdmissionConfiguration", kubeConfigFile };
  const plugins = [{ name: "MutatingAdmissionWebhook", configuration }];
  const file = folder.write("admission.json", JSON.stringify({ apiVersion, kind: "AdmissionConfiguration", plugins }));
  cluster = await startCluster({ apiServerFlags: [`--admission-control-config-file=${file}`] });
  return () => cluster.stop().finally(folder.remove);
});

function follow(options: Partial<CertificateOptions>) {
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());
  const watches = new Watches(clientFor(cluster), log);
  const defaults = { namespace: "default", isLeader: () => false, isRegistered: () => true, onChange() {} };
  return followCertificates({ ...defaults, watches, hosts, log, signal: stopping.signal, ...options });
}

const encode = (data: Record<string, string>) =>
  Object.fromEntries(Object.entries(data).map(([key, text]) => [key, btoa(text)]));

async function secretIn(namespace: string) {
  await cluster.request("POST", "/api/v1/namespaces", { metadata: { name: namespace } });
  const path = `/api/v1/namespaces/${namespace}/secrets/celgraft-tls`;
  return {
    namespace,
    get: async () => (await cluster.request("GET", path)).body,
    remove: () => cluster.request("DELETE", path),
    patch: (body: object) => cluster.request("PATCH", path, body, "application/merge-patch+json"),
    create: (data: Record<string, string>) =>
      cluster.request("POST", path.replace(/\/[^/]+$/, ""), { metadata: { name: "celgraft-tls" }, data: encode(data) }),
  };
}

async function issued(caAge = 0) {
  const ca = await createCa(Date.now() - caAge);
  const { cert, key } = await createServing(ca, hosts, Date.now());
  return { "tls.crt": cert, "tls.key": key, "ca.crt": ca.cert, "ca.key": ca.key };
}

describe("in the Secret", () => {
  test("replicas that start together share one certificate, and report when it expires", async () => {
    const { namespace, get } = await secretIn("together");
    const replicas = await Promise.all([1, 2, 3].map(() => follow({ namespace })));
    const { cert, key, ca } = replicas[0]!.current();
    for (const replica of replicas) expect(replica.current()).toEqual({ cert, key, ca });
    expect(await get()).toMatchObject({
      type: "kubernetes.io/tls",
      data: { ...encode({ "tls.crt": cert, "tls.key": key, "ca.crt": ca }), "ca.key": expect.any(String) },
    });
    const registry = new Registry();
    replicas[0]!.register(registry);
    for (const [name, pem] of Object.entries({ ca, serving: cert })) {
      const seconds = Date.parse(new X509Certificate(pem).validTo) / 1000;
      expect(await registry.metrics()).toContain(`_expiry_timestamp_seconds{certificate="${name}"} ${seconds}\n`);
    }
  });

  test("a deleted or damaged Secret comes back as it was, and what is served never changes", async () => {
    const { namespace, get, remove, patch } = await secretIn("damaged");
    let changes = 0;
    await Promise.all([1, 2].map(() => follow({ namespace, onChange: () => changes++ })));
    const { data } = await get();
    for (const harm of [remove, ...Object.keys(data).map((key) => () => patch({ data: encode({ [key]: "x" }) }))]) {
      expect((await harm()).status).toBe(200);
      await expect.poll(async () => (await get()).data).toEqual(data);
    }
    expect(changes).toBe(0);
  });

  test("a replica that finds the CA expired makes a new one, and keeps the Secret's other keys", async () => {
    const { namespace, create, get } = await secretIn("expired");
    const old = await issued(3651 * DAY);
    await create({ ...old, note: "kept" });
    const { cert, ca } = (await follow({ namespace })).current();
    expect(ca).not.toContain(old["ca.crt"]);
    expect(new X509Certificate(cert).checkIssued(new X509Certificate(ca))).toBe(true);
    expect((await get()).data.note).toBe(btoa("kept"));
  });

  test("the leader issues for new hosts from the same CA", async () => {
    const { namespace } = await secretIn("hosts");
    const follower = await follow({ namespace });
    const { ca } = follower.current();
    await follow({ namespace, hosts: ["other.example"], isLeader: () => true });
    await expect.poll(() => new X509Certificate(follower.current().cert).subjectAltName).toBe("DNS:other.example");
    expect(follower.current().ca).toBe(ca);
  });

  test("the annotation adds a CA, which signs only once it is registered", async () => {
    const { namespace, get, patch } = await secretIn("rotated");
    let registered = "";
    const leader = await follow({ namespace, isLeader: () => true, isRegistered: (bundle) => bundle === registered });
    const before = leader.current();
    registered = before.ca;
    await patch({ metadata: { annotations: { "celgraft.io/rotate": "", other: "kept" } } });
    await expect.poll(() => leader.current().ca).not.toBe(before.ca);
    await sleep(SETTLE_MS + 2000);
    expect(await get()).toMatchObject({ data: encode({ "tls.crt": before.cert }) });
    expect((await get()).metadata.annotations).toEqual({ other: "kept" });
    registered = leader.current().ca;
    await expect.poll(() => leader.current().cert).not.toBe(before.cert);
    const added = new X509Certificate(registered);
    expect(leader.current().ca).toBe(added + before.ca);
    expect(new X509Certificate(leader.current().cert).checkIssued(added)).toBe(true);
  });
});

describe("in a directory", () => {
  test("a change is served after both CAs are registered, and a half-written one is not", async () => {
    const [first, second] = [await issued(), await issued()];
    const folder = temporaryFolder(first);
    onTestFinished(folder.remove);
    const both = second["ca.crt"] + first["ca.crt"];
    const seen: object[] = [];
    const certificates = await follow({
      directory: folder.path,
      isRegistered: (bundle) => both.includes(bundle),
      onChange: () => seen.push(certificates.current()),
    });
    for (const [name, text] of Object.entries(second)) await sleep(500, folder.write(name, text));
    await expect
      .poll(() => seen)
      .toEqual([first, second].map((files) => ({ cert: files["tls.crt"], key: files["tls.key"], ca: both })));
  });

  test("files that cannot be served stop the start, with the reason", async () => {
    const folder = temporaryFolder({ ...(await issued()), "tls.key": (await issued())["tls.key"] });
    onTestFinished(folder.remove);
    await expect(follow({ directory: folder.path })).rejects.toThrow("tls.key is not the key of tls.crt");
    await expect(follow({ directory: `${folder.path}/none` })).rejects.toThrow("none/tls.crt");
  });
});

test("the API server's client certificate is checked for its CA and its name", async () => {
  const certificate = await selfSignedCertificate([]);
  const set = compileSet(parseDocuments(labelTemplate("seen", "'yes'")));
  const configurations = "/apis/admissionregistration.k8s.io/v1/mutatingwebhookconfigurations";
  const pod = { metadata: { name: "probe" }, spec: { containers: [{ name: "app", image: "app:1" }] } };
  for (const [client, admitted] of [
    [{ clientCa: apiServerIdentity.ca }, true],
    [{ clientCa: certificate.ca }, false],
    [{ clientCa: apiServerIdentity.ca, clientName: "kube-apiserver" }, true],
    [{ clientCa: apiServerIdentity.ca, clientName: "kubelet" }, false],
  ] as const) {
    const addresses = { host: "127.0.0.1", port: 0, metricsPort: 0 };
    const server = await startServer({ source: { current: () => set }, certificate, log, ...addresses, ...client });
    onTestFinished(() => server.close());
    const webhook = {
      name: "pods.celgraft.io",
      admissionReviewVersions: ["v1"],
      sideEffects: "None",
      clientConfig: { url: `${server.url}/mutate`, caBundle: btoa(certificate.ca) },
      rules: [{ apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: ["pods"] }],
    };
    await cluster.request("DELETE", `${configurations}/celgraft`);
    await cluster.request("POST", configurations, { metadata: { name: "celgraft" }, webhooks: [webhook] });
    await expect
      .poll(async () => (await cluster.request("POST", "/api/v1/namespaces/default/pods?dryRun=All", pod)).body)
      .toMatchObject(
        admitted ? { metadata: { labels: { seen: "yes" } } } : { message: expect.stringContaining(server.url) },
      );
  }
});
