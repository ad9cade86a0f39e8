import { anyObject, integer, list, object, oneOf, string, stringMap, text, type Infer } from "./builder.js";

/** Kubernetes' own metadata. A CRD may not describe it, so this schema serves files and editors. */
export const objectMeta = object(
  "The standard metadata of a Kubernetes object.",
  {
    name: text("Unique among the resources of this kind in one namespace, or in the cluster.", { maxLength: 253 }),
    generateName: string("A prefix from which the API server makes a name."),
    namespace: string("The namespace of a namespaced resource."),
    labels: stringMap("Keys and values that selectors match."),
    annotations: stringMap("Keys and values for other tools."),
    finalizers: list("What must finish before the resource is deleted.", string("A finalizer's name.")),
    ownerReferences: list("The objects that this one depends on.", anyObject("An owner.")),
    uid: string("Set by the API server: identifies this resource for all time."),
    resourceVersion: string("Set by the API server: changes with every write."),
    generation: integer("Set by the API server: counts changes to the spec."),
    creationTimestamp: string("Set by the API server: when the resource was created."),
    deletionTimestamp: string("Set by the API server: when the resource is to be deleted."),
    deletionGracePeriodSeconds: integer("Set by the API server: how long deletion may take."),
    managedFields: list("Set by the API server: who wrote which fields.", anyObject("One writer's fields.")),
    selfLink: string("No longer set."),
  },
  ["name"],
);

const observedGeneration = integer("The metadata.generation that this describes.", { format: "int64", minimum: 0 });

const condition = object(
  "One aspect of the resource's state.",
  {
    type: text("The aspect, such as Ready.", { maxLength: 316 }),
    status: oneOf("Whether it holds.", ["True", "False", "Unknown"]),
    reason: text("Why, as one word for programs.", { maxLength: 1024 }),
    message: string("Why, for people.", { maxLength: 32768 }),
    lastTransitionTime: string("When the status last changed.", { format: "date-time" }),
    observedGeneration,
  },
  ["type", "status", "reason", "message", "lastTransitionTime"],
);

export const resourceStatus = object("What the controller last saw of this resource.", {
  observedGeneration,
  conditions: list(
    "Ready is True when the resource compiles and everything that it refers to exists. Generated tells how a template's generation went.",
    condition,
    {
      "x-kubernetes-list-type": "map",
      "x-kubernetes-list-map-keys": ["type"],
    },
  ),
});

export type ObjectMeta = Infer<typeof objectMeta>;
export type Condition = Infer<typeof condition>;
export type ResourceStatus = Infer<typeof resourceStatus>;
