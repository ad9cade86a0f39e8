import { mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

/** A folder with these files, removed when the test ends. */
export function folder(files = {}) {
  const root = mkdtempSync(join(tmpdir(), "celgraft files "));
  onTestFinished(() => rmSync(root, { recursive: true }));
  write(root, files);
  return root;
}

export function write(root, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
}

/** Publishes a version of `map.yaml` as the kubelet does for a mounted ConfigMap. */
export function mount(root, version) {
  write(root, { [`..${version}/map.yaml`]: `map${version}` });
  symlinkSync(`..${version}`, join(root, "..data_tmp"));
  renameSync(join(root, "..data_tmp"), join(root, "..data"));
  if (version === 1) symlinkSync("..data/map.yaml", join(root, "map.yaml"));
}
