import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./files.js";

/** The folder of the real Kubernetes programs. Those that are missing are built first, which takes minutes. */
export function referencePrograms(...names: string[]) {
  return execFileSync(join(ROOT, "test/reference/build"), names, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  }).trim();
}

/** Builds before the tests begin, outside their time limits. */
export function setup() {
  referencePrograms();
}
