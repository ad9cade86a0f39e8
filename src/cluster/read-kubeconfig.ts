// A program that prints the current context's credentials as JSON. See credentials.ts.
import { existsSync } from "node:fs";
import type { RequestOptions } from "node:https";
import { homedir } from "node:os";
import { join } from "node:path";
import { KubeConfig } from "@kubernetes/client-node";
import type { Credentials } from "./credentials.js";

async function read(): Promise<Credentials> {
  // Without a file, the client would fall back to whatever listens on localhost:8080.
  if (!process.env.KUBECONFIG && !existsSync(join(homedir(), ".kube", "config")))
    throw new Error("there is no kubeconfig");
  const config = new KubeConfig();
  config.loadFromDefault();
  const cluster = config.getCurrentCluster();
  if (cluster === null) throw new Error("the kubeconfig has no current context");
  if (cluster.proxyUrl) throw new Error("the kubeconfig's proxy-url is not supported");
  const options: RequestOptions = { headers: {} };
  await config.applyToHTTPSOptions(options);
  const { ca, cert, key, rejectUnauthorized, headers } = options;
  return {
    server: cluster.server,
    headers: headers as Credentials["headers"],
    tls: {
      ca: ca?.toString(),
      cert: cert?.toString(),
      key: key?.toString(),
      rejectUnauthorized,
      servername: cluster.tlsServerName,
    },
    namespace: config.getContextObject(config.getCurrentContext())?.namespace,
  };
}

try {
  process.stdout.write(JSON.stringify(await read()));
} catch (error) {
  // A YAML error goes on to quote the file, credentials and all.
  process.stderr.write((error as Error).message.split("\n", 1)[0]!);
  process.exitCode = 1;
}
