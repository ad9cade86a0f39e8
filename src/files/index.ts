export { readDocuments, readText } from "./read.js";
export { watchPaths } from "./watch.js";
