export { readDocuments, readEveryFile, readText } from "./read.js";
export { watchPaths } from "./watch.js";
