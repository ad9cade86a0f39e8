// eslint-disable-next-line celgraft/layers -- It only loads the RE2 library, late and synchronously.
import { createRequire } from "node:module";
import type * as Re2 from "re2js";

let library: typeof Re2 | undefined;

/** Loaded on first use, so that what has no pattern starts without it. */
export function re2(): typeof Re2 {
  return (library ??= createRequire(import.meta.url)("re2js") as typeof Re2);
}
