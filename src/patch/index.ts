export { applyConfiguration } from "./configuration.js";
export { decodeAs } from "./decode.js";
export { diff, type PatchOperation } from "./diff.js";
export { PatchError } from "./error.js";
export { applyJsonPatch } from "./json-patch.js";
export { merge, type MergeOptions } from "./merge.js";
