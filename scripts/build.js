// Bundles each entry point into dist/: Node starts much faster from a few files than from a few hundred.
//
// Programs that are running from dist/ load chunks lazily, so a rebuild replaces each file atomically and keeps old
// chunks for a while. `--clean` starts from an empty folder, for packing.
import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";

const KEEP_OLD_CHUNKS_MS = 60 * 60 * 1000;
const root = dirname(import.meta.dirname);
const chunks = join(root, "dist", "chunks");

const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: [
    "src/index.ts",
    "src/cel/index.ts",
    "src/cel/protobuf/index.ts",
    "src/admission/public.ts",
    "src/cluster/read-kubeconfig.ts",
    "src/cli/main.ts",
  ],
  outdir: "dist",
  outbase: "src",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  packages: "external",
  format: "esm",
  platform: "node",
  target: "node20.19",
  logLevel: "warning",
  write: false,
}).catch((error) => {
  if (!error.errors) throw error;
  process.exit(1); // esbuild has printed them.
});

if (process.argv.includes("--clean")) rmSync(join(root, "dist"), { recursive: true, force: true });

// Chunks first, so that no entry point names a chunk that is not there yet.
const isChunk = (file) => dirname(file.path) === chunks;
for (const file of [...outputFiles.filter(isChunk), ...outputFiles.filter((file) => !isChunk(file))]) {
  const draft = `${file.path}.${process.pid}`;
  mkdirSync(dirname(draft), { recursive: true });
  writeFileSync(draft, file.contents, { mode: file.text.startsWith("#!") ? 0o755 : 0o644 });
  renameSync(draft, file.path);
}

for (const name of readdirSync(chunks)) {
  const written = statSync(join(chunks, name), { throwIfNoEntry: false })?.mtimeMs;
  if (written < Date.now() - KEEP_OLD_CHUNKS_MS) rmSync(join(chunks, name), { force: true });
}
