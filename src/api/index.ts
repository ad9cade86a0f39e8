export { API_GROUP, API_VERSION, KINDS } from "./kinds.js";
export type { KindDefinition } from "./kinds.js";
export { OPERATIONS, type LabelSelector, type MatchResources, type ResourceRule } from "./match.js";
export { objectMeta } from "./meta.js";
export type { Condition, ObjectMeta, ResourceStatus } from "./meta.js";
export { isCelgraftDocument, isTestDocument, readResource } from "./read-resource.js";
export { readAdmissionReview } from "./review.js";
export type {
  AdmissionRequest,
  AdmissionResponse,
  AdmissionReview,
  GroupVersionKind,
  GroupVersionResource,
  Operation,
  UserInfo,
} from "./review.js";
export type {
  FragmentSpec,
  Generation,
  MatchCondition,
  Mutation,
  ReferenceDataSpec,
  TemplateSpec,
  Validation,
  Variable,
} from "./specs.js";
export { readTest, testSchema, type Expectation, type TestCase, type TestFile } from "./test-file.js";
