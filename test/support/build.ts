import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./files.js";

export function setup() {
  execFileSync(process.execPath, [join(ROOT, "scripts/build.js")], { stdio: "inherit" });
}
