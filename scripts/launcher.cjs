#!/usr/bin/env node
// Becomes dist/cli/main.js. It runs the bundled command line from V8's code cache, which saves a third of a command's
// time. V8 ignores a cache that another version made, and then compiles as usual.
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Script } = require("node:vm");

const filename = join(__dirname, "BUNDLE");
const { CELGRAFT_WRITE_CODE_CACHE: building } = process.env;
const cachedData = building ? undefined : readFileSync(`${filename}.cache`);
const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
// At the end, so that the cache holds every function that the command has run.
if (building) process.on("exit", () => writeFileSync(building, script.createCachedData()));
script.runInThisContext()(require, filename);
