// A throwaway API server on loopback, with every API version and feature switched on.
import { spawn } from "node:child_process";
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:https";
import { createServer } from "node:net";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

const BIN = process.env.KUBEBUILDER_ASSETS ?? join(homedir(), ".cache/celgraft/bin");

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** Repeats `attempt` until it stops throwing, for two minutes at most. */
export async function eventually(attempt) {
  const deadline = Date.now() + 120_000;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(250);
    }
  }
}

function connect(port, token, dir) {
  const tls = () => ({ cert: readFileSync(`${dir}/apiserver.crt`), key: readFileSync(`${dir}/apiserver.key`) });
  async function call(method, path, body) {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const sent = request({ host: "127.0.0.1", port, method, path, headers, ca: tls().cert });
    const [response] = await once(sent.end(JSON.stringify(body)), "response");
    const answer = await text(response);
    if (response.statusCode >= 300) throw new Error(`${method} ${path}: ${answer}`);
    return answer;
  }
  return { tls, call, get: async (path) => JSON.parse(await call("GET", path)) };
}

export async function withApiServer(use) {
  const dir = mkdtempSync(join(tmpdir(), "celgraft-schemas-"));
  const [port, etcdPort, peerPort] = await freePorts(3);
  const [token, etcd] = [randomUUID(), `http://127.0.0.1:${etcdPort}`];
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  writeFileSync(`${dir}/sa.key`, privateKey.export({ type: "pkcs1", format: "pem" }));
  writeFileSync(`${dir}/tokens.csv`, `${token},admin,admin,system:masters\n`);
  const log = openSync(`${dir}/log`, "a");
  const start = (program, flags) => {
    const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    return spawn(join(BIN, program), args, { cwd: dir, stdio: ["ignore", log, log] });
  };
  const children = [
    start("etcd", {
      "listen-client-urls": etcd,
      "advertise-client-urls": etcd,
      "listen-peer-urls": `http://127.0.0.1:${peerPort}`,
      "unsafe-no-fsync": true,
    }),
    start("kube-apiserver", {
      "etcd-servers": etcd,
      "cert-dir": dir,
      "bind-address": "127.0.0.1",
      "advertise-address": "127.0.0.1",
      "secure-port": port,
      "endpoint-reconciler-type": "none",
      "service-cluster-ip-range": "127.96.0.0/16",
      "token-auth-file": "tokens.csv",
      "authorization-mode": "RBAC",
      "service-account-key-file": "sa.key",
      "service-account-signing-key-file": "sa.key",
      "service-account-issuer": `https://127.0.0.1:${port}`,
      "runtime-config": "api/all=true",
      "feature-gates": "AllAlpha=true,AllBeta=true",
      // What these add depends on the cluster, so it must not pass for a default.
      "disable-admission-plugins":
        "ServiceAccount,Priority,DefaultTolerationSeconds,RuntimeClass,TaintNodesByCondition",
    }),
  ];
  const ended = children.map(async (child) => {
    await once(child, "exit");
    throw new Error(`${child.spawnfile} stopped:\n${readFileSync(`${dir}/log`, "utf8").slice(-2000)}`);
  });
  try {
    const server = connect(port, token, dir);
    await Promise.race([eventually(() => server.call("GET", "/readyz")), ...ended]);
    return await use(server);
  } finally {
    for (const child of children) child.kill("SIGKILL");
    await Promise.allSettled(ended);
    rmSync(dir, { recursive: true });
  }
}
