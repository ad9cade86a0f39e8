import { DiagnosticError, locateIn, type SourceDocument } from "../json/index.js";
import { compileSchema, validateValue } from "../schema/index.js";
import { anyObject, boolean, list, object, oneOf, string, text, type Infer } from "./builder.js";
import { API_VERSION, TEST_KIND } from "./kinds.js";
import { OPERATIONS } from "./match.js";

const request = object("The request that the API server would send.", {
  object: anyObject("The manifest. Give this or objectFile."),
  objectFile: text("A file that holds the manifest, relative to this file."),
  operation: oneOf("The default is CREATE, or UPDATE where there is an old object.", OPERATIONS),
  oldObject: anyObject("The stored object of an UPDATE. The default is the manifest itself."),
  oldObjectFile: text("A file that holds the stored object, relative to this file."),
  subresource: text("Such as status, or deployments/scale where the manifest's kind does not tell the resource."),
  namespace: text("The namespace of a manifest that names none. The default is default."),
  user: text("The name of the requesting user. The default is kubernetes-admin."),
  groups: list("The user's groups, beside those that Kubernetes gives.", text("A group.")),
});

const context = list(
  "Objects that the cluster holds: Namespaces, params, ConfigMaps, reference data and CRDs. " +
    "Each takes the place of an earlier one of its kind and name.",
  anyObject("A manifest."),
);

const answer = object(
  "The answer to the checks that have every field given here.",
  {
    allowed: boolean("Whether they are allowed."),
    reason: string("What reason() gives."),
    user: text("The name of the user or service account that is asked about."),
    verb: text("Such as get or create."),
    group: string("The API group; '' is the core group."),
    resource: text("The resource, in the plural."),
    subresource: string("The subresource."),
    namespace: string("The namespace."),
    name: string("The object's name."),
    path: text("The path of a check that is not about a resource."),
  },
  ["allowed"],
);

const expectation = object("What must come of the request. Without denied, it must be allowed.", {
  object: anyObject("The whole object after the templates."),
  contains: anyObject(
    "Part of the object after the templates. Items of a list are found by the keys that its schema names. " +
      "A field that is null, or an item with $absent: true, must not be there.",
  ),
  unchanged: boolean("With true, the templates change nothing; with false, they change something."),
  denied: text("The request is denied, with a message that contains this text."),
  warnings: list("Every warning, in order.", text("Text that the warning contains.")),
  generated: list("Every generated resource, in any order.", anyObject("Part of the resource, as in contains.")),
});

const testCase = object(
  "One request and what must come of it.",
  {
    name: text("Names the case in reports. It is unique in this list."),
    request,
    context,
    authorizer: list("Answers for authorizer. The first that fits counts; a check that none fits is refused.", answer),
    secondPass: boolean("With true, the default, the templates run again on their result and must change nothing."),
    expect: { ...expectation, nullable: true },
  },
  ["name", "request"],
);

/** Users keep these files, so a field may be added here but never changed or removed. */
export const testSchema = object(
  "Test holds cases for `celgraft test`. It is a file's format, not a resource of the cluster.",
  {
    apiVersion: oneOf("The version of this format.", [API_VERSION]),
    kind: oneOf("The kind of this document.", [TEST_KIND]),
    metadata: object("About this test.", { name: text("Names the test in reports.") }),
    templates: list(
      "Files and folders of templates and their context, relative to this file. The default is its folder.",
      text("A path."),
      { minItems: 1 },
    ),
    context,
    cases: list("The cases. None affects another.", testCase, { minItems: 1 }),
  },
  ["apiVersion", "kind", "cases"],
);

export type TestFile = Infer<typeof testSchema>;
export type TestCase = Infer<typeof testCase>;
export type Expectation = Infer<typeof expectation>;

type Fault = readonly [path: readonly string[], message: string];

function* caseFaults({ request, expect }: TestCase): Iterable<Fault> {
  const { object, objectFile, oldObject, oldObjectFile, operation = "UPDATE" } = request;
  if (!object === !objectFile) yield [["request"], "give exactly one of object and objectFile"];
  if (oldObject && oldObjectFile) yield [["request", "oldObjectFile"], "oldObject is given too"];
  if ((oldObject ?? oldObjectFile) && operation !== "UPDATE") {
    yield [["request", "operation"], `an old object goes with UPDATE, not ${operation}`];
  }
  if (expect?.contains && Object.keys(expect.contains).length === 0) {
    yield [["expect", "contains"], "name at least one field; every object contains {}"];
  }
  for (const field of ["object", "contains", "unchanged", "generated"] as const) {
    if (expect?.denied && expect[field] !== undefined)
      yield [["expect", field], `denied and ${field} exclude each other`];
  }
}

/** Checks a test document. It throws a `DiagnosticError` with every fault. */
export function readTest(document: SourceDocument): TestFile {
  const faults = [...validateValue(compileSchema(testSchema), document.value)];
  const test = document.value as unknown as TestFile;
  const names = new Set<string>();
  for (const [index, each] of faults.length > 0 ? [] : test.cases.entries()) {
    const found = [...caseFaults(each)];
    if (names.has(each.name)) found.push([["name"], `the name '${each.name}' is used twice`]);
    names.add(each.name);
    for (const [path, message] of found) faults.push({ severity: "error", path: ["cases", index, ...path], message });
  }
  if (faults.length > 0) throw new DiagnosticError(faults.map((fault) => locateIn(document, fault)));
  return test;
}
