export { compileSet, type CompiledSet } from "./compile/set.js";
export { definitionFaults, reviewManifest, withDefinitions } from "./custom-resource.js";
export { requestFor, type RequestOptions } from "./request.js";
export type { ReviewOptions } from "./review/context.js";
export { dispatch, review } from "./review/dispatch.js";
export type { LiveLookup } from "./review/live.js";
export { toAdmissionResponse, type Verdict } from "./review/verdict.js";
export { metadataOf, textOf } from "./objects.js";
