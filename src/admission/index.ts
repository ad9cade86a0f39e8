export { compileSet, type CompiledSet } from "./compile/set.js";
export { requestFor, type RequestOptions } from "./request.js";
export type { ReviewOptions } from "./review/context.js";
export { mutate, review, validate } from "./review/dispatch.js";
export { toAdmissionResponse, type Verdict } from "./review/verdict.js";
