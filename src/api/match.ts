import { list, object, oneOf, option, string, stringMap, text, type Infer, type Typed } from "./builder.js";

export const OPERATIONS = ["CREATE", "UPDATE", "DELETE", "CONNECT"] as const;

const selectorFields = {
  matchLabels: stringMap("Labels that must all be present, with these values."),
  matchExpressions: list(
    "Requirements that must all hold.",
    object(
      "A requirement on one label.",
      {
        key: text("The label's key."),
        operator: oneOf("How the label relates to the values.", ["In", "NotIn", "Exists", "DoesNotExist"]),
        values: list("At least one for In and NotIn; none for Exists and DoesNotExist.", string("A label value.")),
      },
      ["key", "operator"],
    ),
  ),
};

export type LabelSelector = Infer<ReturnType<typeof object<typeof selectorFields>>>;

export function labelSelector(description: string): Typed<LabelSelector> {
  return {
    ...object(`${description} An empty selector matches everything.`, selectorFields),
    "x-kubernetes-map-type": "atomic",
  };
}

const resourceRule = object(
  "Operations on resources.",
  {
    apiGroups: list("API groups. '' is the core group, and '*' alone is every group.", string("An API group."), {
      minItems: 1,
    }),
    apiVersions: list("API versions. '*' alone is every version.", text("An API version."), { minItems: 1 }),
    operations: list("Operations. '*' alone is every operation.", oneOf("An operation.", [...OPERATIONS, "*"]), {
      minItems: 1,
    }),
    resources: list(
      "Resources by their plural name, such as 'pods' or 'pods/status'. '*' is every resource without its " +
        "subresources, 'pods/*' every subresource of pods, and '*/*' everything.",
      text("A resource, or a resource and a subresource."),
      { minItems: 1 },
    ),
    resourceNames: list("If given, only objects with these names match.", string("An object's name.")),
    scope: option("Whether the rule is for all resources, or only cluster-wide or namespaced ones.", [
      "*",
      "Cluster",
      "Namespaced",
    ]),
  },
  ["apiGroups", "apiVersions", "operations", "resources"],
);

export type ResourceRule = Infer<typeof resourceRule>;

const matchFields = {
  resourceRules: list("A request matches if any of these rules does.", resourceRule),
  excludeResourceRules: list("A request does not match if any of these rules does.", resourceRule),
  namespaceSelector: labelSelector("Selects by the labels of the object's namespace, or of a Namespace itself."),
  objectSelector: labelSelector("Selects by the labels of the new or the old object."),
  matchPolicy: option(
    "Equivalent also matches a request for the same resource in another API version; Exact does not.",
    ["Equivalent", "Exact"],
  ),
};

export const matchConstraints = object(
  "The requests that this template is for.",
  { ...matchFields, resourceRules: { ...matchFields.resourceRules, minItems: 1 } },
  ["resourceRules"],
);

export const matchResources = object(
  "Narrows matchConstraints, as a policy's binding does: a request must match both.",
  matchFields,
);

export type MatchResources = Infer<typeof matchResources>;
