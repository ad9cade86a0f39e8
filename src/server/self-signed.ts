import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { Certificate } from "../cluster/certificate.js";

/** In a process of its own, since the X.509 library would stay in our memory for good. */
export async function selfSign(hosts: readonly string[]): Promise<Certificate> {
  const program = fileURLToPath(new URL("../cluster/print-certificate.js", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [program, ...hosts], { timeout: 60_000 });
  return JSON.parse(stdout) as Certificate;
}
