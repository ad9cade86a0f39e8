import { readFileSync } from "node:fs";
import { Client } from "../../src/cluster/client.js";
import type { Cluster } from "./cluster.js";

/** The controller's own client, as the cluster's administrator. */
export function clientFor({ url, env }: Cluster) {
  const { clusters, users } = JSON.parse(readFileSync(env.KUBECONFIG, "utf8"));
  const ca = atob(clusters[0].cluster["certificate-authority-data"]);
  return new Client({ server: url, headers: { authorization: `Bearer ${users[0].user.token}` }, tls: { ca } });
}
