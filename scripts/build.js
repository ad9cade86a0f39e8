// Bundles each entry point into dist/: Node starts much faster from a few files than from a few hundred.
//
// Programs may be running from dist/, so a rebuild replaces each file atomically and keeps old chunks for a while.
// `--clean` starts from an empty folder, for packing.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";

const KEEP_OLD_CHUNKS_MS = 10 * 60 * 1000;
const root = dirname(import.meta.dirname);
const dist = join(root, "dist");
const chunks = join(dist, "chunks");
const read = (...path) => readFileSync(join(root, ...path), "utf8");

/** Every command loads these, and their eighty files took as long as Node itself. */
const INLINED = ["commander", "yaml"];

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20.19",
  logLevel: "warning",
  write: false,
};

const modules = {
  ...common,
  entryPoints: [
    "src/index.ts",
    "src/cel/index.ts",
    "src/cel/protobuf/index.ts",
    "src/admission/public.ts",
    "src/cluster/print-certificate.ts",
    "src/cluster/read-kubeconfig.ts",
  ],
  outdir: "dist",
  outbase: "src",
  chunkNames: "chunks/[name]-[hash]",
  splitting: true,
  format: "esm",
  packages: "external",
};

/** A plain `require` is one that esbuild can follow, and it still runs the library only when it is called. */
const inlineYaml = {
  name: "inline-yaml",
  setup(bundler) {
    bundler.onLoad({ filter: /yaml-syntax\.ts$/ }, ({ path }) => {
      const contents = readFileSync(path, "utf8").replace('createRequire(import.meta.url)("yaml")', 'require("yaml")');
      return { contents, loader: "ts" };
    });
  },
};

/** One function, which scripts/launcher.cjs calls. A command's modules still run only when it does. */
const commandLine = {
  ...common,
  entryPoints: ["src/cli/main.ts"],
  format: "cjs",
  external: Object.keys(JSON.parse(read("package.json")).dependencies).filter((name) => !INLINED.includes(name)),
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "bundleUrl" },
  banner: {
    js: '(function (require, filename) { "use strict"; const bundleUrl = require("node:url").pathToFileURL(filename).href;',
  },
  footer: { js: "})" },
  plugins: [inlineYaml],
};

const [
  { outputFiles },
  {
    outputFiles: [program],
  },
] = await Promise.all([build(modules), build(commandLine)]).catch((error) => {
  if (!error.errors) throw error;
  process.exit(1); // esbuild has printed them.
});

/** `finish` may run the file before it takes its place. */
function place(path, text, finish) {
  const draft = `${path}.${process.pid}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  finish?.(draft);
  renameSync(draft, path);
}

if (process.argv.includes("--clean")) rmSync(dist, { recursive: true, force: true });

// Chunks first, so that no entry point names a chunk that is not there yet.
const isChunk = (file) => dirname(file.path) === chunks;
for (const { path, text } of [...outputFiles.filter(isChunk), ...outputFiles.filter((file) => !isChunk(file))])
  place(path, text);
place(
  join(dist, "NOTICES.txt"),
  INLINED.map((name) => `${name}\n\n${read("node_modules", name, "LICENSE")}`).join("\n"),
);
place(join(dist, "cli", "package.json"), '{"type": "commonjs"}\n');

// esbuild leaves some characters in patterns and comments, and one of them would double the text's size in memory.
const source = program.text.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

// Named by its content, since V8 tells a cache's source only by its length.
const bundle = `cli-${createHash("sha256").update(source).digest("hex").slice(0, 12)}.cjs`;
place(join(chunks, bundle), source);
const warmUp = join(root, "scripts", "warm-up.yaml");
place(
  join(dist, "cli", "main.js"),
  read("scripts", "launcher.cjs").replace("BUNDLE", `../chunks/${bundle}`),
  (launcher) =>
    place(join(chunks, `${bundle}.cache`), "", (cache) =>
      execFileSync(process.execPath, [launcher, "apply", "-t", warmUp, warmUp], {
        env: { CELGRAFT_WRITE_CODE_CACHE: cache },
      }),
    ),
);

for (const name of readdirSync(chunks)) {
  const written = statSync(join(chunks, name), { throwIfNoEntry: false })?.mtimeMs;
  if (written < Date.now() - KEEP_OLD_CHUNKS_MS) rmSync(join(chunks, name), { force: true });
}
