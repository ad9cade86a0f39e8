import {
  anyObject,
  anyValue,
  boolean,
  integer,
  list,
  object,
  oneOf,
  option,
  string,
  text,
  type Infer,
} from "./builder.js";
import { labelSelector, matchConstraints, matchResources } from "./match.js";

const syntax = option(
  "How strings in a template are read. With Expression each string value is CEL. With Interpolated strings are " +
    "literal, ${...} embeds CEL, and $${ is a literal ${.",
  ["Expression", "Interpolated"],
);

const matchCondition = object(
  "A condition on the request.",
  {
    name: text("Names the condition in messages. It is unique in this list."),
    expression: text("CEL that gives a bool. It may use variables."),
  },
  ["name", "expression"],
);

const variable = object(
  "A named expression.",
  {
    name: text("A CEL identifier, unique in this list. Expressions read the value as variables.NAME."),
    expression: text("CEL that gives the value. It may use the variables above it."),
  },
  ["name", "expression"],
);

const paramKind = object(
  "The kind of the objects that expressions see as params.",
  {
    apiVersion: text("Its group and version, such as v1 or celgraft.io/v1alpha1."),
    kind: text("Its kind, such as ConfigMap or ReferenceData."),
  },
  ["apiVersion", "kind"],
);

const paramRef = object("Selects objects of paramKind, by name or by selector. The template runs once for each.", {
  name: string("The name of the one object to use."),
  namespace: string("Where to look, if paramKind is namespaced. The default is the namespace of the request."),
  selector: labelSelector("Selects the objects by their labels."),
  parameterNotFoundAction: option("If nothing is found, Deny follows failurePolicy and Allow skips the template.", [
    "Deny",
    "Allow",
  ]),
});

export const mutationOptions = {
  existingValues: option("Overwrite replaces values that the object has; Keep sets only what is absent.", [
    "Overwrite",
    "Keep",
  ]),
  newItems: option("Where new items go in a list. Existing items keep their order.", ["Append", "Prepend"]),
  unkeyedLists: option(
    "For a list without keys, such as tolerations: Replace sets the whole list; Union adds the items that it lacks.",
    ["Replace", "Union"],
  ),
};

const mutation = object("One change: exactly one of template, jsonPatch and applyConfiguration.", {
  template: anyValue(
    "Expanded and merged into the object: maps key by key, lists by the keys that the resource's schema names. " +
      "unset() deletes a field, and $unset: true an item of a keyed list.",
  ),
  ...mutationOptions,
  jsonPatch: object(
    "A JSON patch, as in a MutatingAdmissionPolicy.",
    { expression: text("CEL that gives a list of JSONPatch{...} operations.") },
    ["expression"],
  ),
  applyConfiguration: object(
    "An apply configuration, as in a MutatingAdmissionPolicy.",
    { expression: text("CEL that gives an Object{...} to merge into the object.") },
    ["expression"],
  ),
  patchType: oneOf("Not needed. If given, it must name the field that is set.", ["JSONPatch", "ApplyConfiguration"]),
});

const validation = object(
  "A check on the request.",
  {
    expression: text("CEL that gives true if the request is valid."),
    message: string("What to say if the check fails, on one line. The default quotes the expression."),
    messageExpression: string("CEL that gives the message. If it fails or gives nothing, message is used."),
    reason: oneOf("The reason in the denial, which sets its HTTP status. The default is Invalid.", [
      "Invalid",
      "Forbidden",
      "Unauthorized",
      "RequestEntityTooLarge",
    ]),
  },
  ["expression"],
);

const validationAction = oneOf("An action.", ["Deny", "Warn", "Audit"]);

const auditAnnotation = object(
  "An annotation for the request's audit event.",
  {
    key: text("The annotation's key, unique in this list.", { maxLength: 63 }),
    valueExpression: text("CEL that gives the value, or null or '' for no annotation.", { maxLength: 5120 }),
  },
  ["key", "valueExpression"],
);

const generation = object(
  "Resources to generate for each stored object that matches.",
  {
    name: text("Names this entry. It is unique in this list.", { maxLength: 63 }),
    apiVersion: text("The group and version of the generated resource."),
    kind: text("The kind of the generated resource."),
    forEach: text("CEL that gives a list. One resource is generated for each element, which is bound to item."),
    sync: boolean(
      "With true, the default, the resource is kept equal to the template. With false it is created once.",
      {
        default: true,
      },
    ),
    deletionPolicy: option("Whether a resource that is no longer generated is deleted or left.", ["Delete", "Orphan"]),
    template: anyValue(
      "Expands to the resource. Its namespace defaults to that of the matched object, or to that object itself if " +
        "it is a Namespace. request, oldObject and authorizer are not available.",
    ),
  },
  ["name", "apiVersion", "kind", "template"],
);

export const templateSpec = object(
  "Which requests to match, and how to change them, check them and generate from them. Expressions see object " +
    "(also as data), oldObject, request, namespaceObject, params, variables, authorizer and ref.",
  {
    matchConstraints,
    matchResources,
    matchConditions: list("Conditions that must all be true for the template to run.", matchCondition, {
      maxItems: 64,
    }),
    variables: list("Values that are computed on first use, and anew for each mutation.", variable),
    paramKind,
    paramRef,
    paramSchema: anyObject(
      "An OpenAPI v3 schema, x-kubernetes-validations included, for params.spec.data when paramKind is " +
        "ReferenceData or ClusterReferenceData. An instance that paramRef selects must satisfy it.",
    ),
    mutations: list("Changes to the object, in order.", mutation),
    validations: list("Checks that run after the mutations of every template.", validation),
    validationActions: list(
      "What a failed validation does: Deny the request, Warn the client, or note it in the Audit event. " +
        "Deny and Warn exclude each other. The default is [Deny].",
      validationAction,
      { minItems: 1, maxItems: 3, default: ["Deny"] },
    ),
    auditAnnotations: list("Annotations to add to the audit event of each request that matches.", auditAnnotation),
    generate: list("Other resources to generate from the stored objects that match.", generation),
    failurePolicy: option(
      "A template that fails is undone whole. Fail then denies the request; Ignore goes on with a warning.",
      ["Fail", "Ignore"],
    ),
    reinvocationPolicy: option("Whether the template runs again if a later webhook changes the object.", [
      "IfNeeded",
      "Never",
    ]),
    priority: integer(
      "Namespaced templates run first, then cluster ones; each group by priority upward, then by name. " +
        "The last has the final word. The default is 0.",
      { format: "int32", minimum: -1000, maximum: 1000, default: 0 },
    ),
    mode: option(
      "Enforce acts. Audit changes, denies and generates nothing, and reports what would have happened as a " +
        "warning, an audit annotation and a metric.",
      ["Enforce", "Audit"],
    ),
    syntax,
    missingKeys: option(
      "When an expression in a template reads a missing key, Drop leaves its value out; Error fails.",
      ["Drop", "Error"],
    ),
  },
  ["matchConstraints"],
);

export const fragmentSpec = object(
  "A piece of template that expressions expand with fragment('NAME', ...) or list.fragment('NAME', ...).",
  { syntax, template: anyValue("The template: any JSON value. Its expressions see args and ref.") },
  ["template"],
);

export const referenceDataSpec = object("What expressions read as ref.NAME: exactly one of data and configMapRef.", {
  data: anyValue("The data: any JSON value. Its strings are not expressions."),
  configMapRef: object(
    "A ConfigMap whose data is used.",
    {
      name: text("The ConfigMap's name."),
      namespace: text("Its namespace. ClusterReferenceData must give it; ReferenceData reads only from its own."),
    },
    ["name"],
  ),
  schema: anyObject(
    "An OpenAPI v3 schema, x-kubernetes-validations included, that the data must satisfy. It types ref.NAME.",
  ),
});

export type MatchCondition = Infer<typeof matchCondition>;
export type Variable = Infer<typeof variable>;
export type Mutation = Infer<typeof mutation>;
export type Validation = Infer<typeof validation>;
export type Generation = Infer<typeof generation>;
export type TemplateSpec = Infer<typeof templateSpec>;
export type FragmentSpec = Infer<typeof fragmentSpec>;
export type ReferenceDataSpec = Infer<typeof referenceDataSpec>;
