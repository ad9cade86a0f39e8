export { diff, type PatchOperation } from "./diff.js";
export { PatchError } from "./error.js";
export { merge, type MergeOptions } from "./merge.js";
