export type { Holder } from "./lists.js";
export { documentsIn, readDocuments, readEveryFile, readFiles, readText, type ManifestFile } from "./read.js";
export { watchPaths } from "./watch.js";
