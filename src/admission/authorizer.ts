import type { AdmissionRequest, UserInfo } from "../api/index.js";
import { BOOL, CelObject, defineFunction, method, objectType, opaqueType, STRING } from "../cel/index.js";
import type { Library, Type, Value } from "../cel/index.js";
import { dns1123Label, dns1123Subdomain, fail, traversal, type FunctionDeclaration } from "../cel/internal.js";
import type { AccessCheck, AccessDecision, Lookup } from "./lookup.js";

/** Kubernetes' price, which allows two checks in one expression. */
const CHECK_COST = 350_000;

const PREFIX = "kubernetes.authorization.";

interface Asker {
  readonly user: UserInfo;
  readonly lookup: Lookup;
  /** The namespace outside which a tenant's template may ask nothing. */
  readonly tenant: string | undefined;
}

type Attributes = NonNullable<AccessCheck["resourceAttributes"]>;

/** An authorizer, or a check that is being put together. */
class Question extends CelObject {
  constructor(
    private readonly stage: string,
    readonly asker: Asker,
    readonly attributes: Partial<Attributes> & { readonly path?: string } = {},
    private readonly requestResource?: Question,
  ) {
    super();
  }

  get typeName(): string {
    return PREFIX + this.stage;
  }

  override field(name: string): Value | undefined {
    return name === "requestResource" ? this.requestResource : undefined;
  }

  with(stage: string, attributes: Question["attributes"]): Question {
    return new Question(stage, this.asker, { ...this.attributes, ...attributes });
  }
}

class Decision extends CelObject {
  constructor(readonly answer: AccessDecision) {
    super();
  }

  get typeName(): string {
    return `${PREFIX}Decision`;
  }
}

const PATH_CHECK = opaqueType<Question>(`${PREFIX}PathCheck`);
const GROUP_CHECK = opaqueType<Question>(`${PREFIX}GroupCheck`);
const RESOURCE_CHECK = opaqueType<Question>(`${PREFIX}ResourceCheck`);
const DECISION = opaqueType<Decision>(`${PREFIX}Decision`);
export const AUTHORIZER: Type<Question> = objectType(`${PREFIX}Authorizer`, { requestResource: RESOURCE_CHECK });

/** The value of `authorizer`. */
export function authorizerFor(request: AdmissionRequest, lookup: Lookup, tenant: string | undefined): Value {
  const { userInfo, resource, subResource, namespace, name } = request;
  const asker = { user: userInfo, lookup, tenant };
  const attributes = { group: resource.group, resource: resource.resource, subresource: subResource, namespace, name };
  return new Question("Authorizer", asker, {}, new Question("ResourceCheck", asker, attributes));
}

function asServiceAccount({ asker }: Question, namespace: string, name: string): Question {
  if (dns1123Label(namespace).length + dns1123Subdomain(name).length > 0)
    fail("invalid namespace or name of a service account");
  if (asker.tenant !== undefined && namespace !== asker.tenant) fail("a Template asks only about its own namespace");
  const groups = ["system:serviceaccounts", `system:serviceaccounts:${namespace}`];
  return new Question("Authorizer", {
    ...asker,
    user: { username: `system:serviceaccount:${namespace}:${name}`, groups },
  });
}

function check({ asker, attributes: { path, ...resource } }: Question, verb: string): Decision {
  const { user, tenant, lookup } = asker;
  if (tenant !== undefined && resource.namespace !== tenant) fail("a Template asks only about its own namespace");
  const what =
    path === undefined
      ? { resourceAttributes: { ...resource, version: "*", verb } }
      : { nonResourceAttributes: { path, verb } };
  return new Decision(
    lookup.authorize({ user: user.username, uid: user.uid, groups: user.groups, extra: user.extra, ...what }),
  );
}

function notBlank(text: string, what: string): string {
  return text.trim() === "" ? fail(`the ${what} must not be empty`) : text;
}

function narrowing(
  name: string,
  doc: string,
  attributes: (text: string) => Question["attributes"],
): FunctionDeclaration {
  const narrow = (question: Question, text: string): Question => question.with("ResourceCheck", attributes(text));
  const cost = name.endsWith("Selector") ? (_: number, size: number): number => 1 + traversal(size) : undefined;
  return defineFunction(name, { doc, overloads: [method([RESOURCE_CHECK, STRING], RESOURCE_CHECK, narrow, { cost })] });
}

export const authorizerLibrary: Library = {
  name: "authorizer",
  doc: "Asks the cluster what the requesting user may do, as in `authorizer.group('').resource('pods').check('get').allowed()`. `authorizer.requestResource` is a check of the request's own object.",
  functions: [
    defineFunction("path", {
      doc: "A check of a path that is not a resource, such as `/healthz`.",
      overloads: [
        method([AUTHORIZER, STRING], PATH_CHECK, (from, path) =>
          from.with("PathCheck", { path: notBlank(path, "path") }),
        ),
      ],
    }),
    defineFunction("group", {
      doc: "Starts a check of a resource in this API group.",
      overloads: [method([AUTHORIZER, STRING], GROUP_CHECK, (from, group) => from.with("GroupCheck", { group }))],
    }),
    defineFunction("serviceAccount", {
      doc: "An authorizer for the service account with this namespace and name.",
      overloads: [method([AUTHORIZER, STRING, STRING], AUTHORIZER, asServiceAccount)],
    }),
    defineFunction("resource", {
      doc: "A check of this resource.",
      overloads: [
        method([GROUP_CHECK, STRING], RESOURCE_CHECK, (from, name) =>
          from.with("ResourceCheck", { resource: notBlank(name, "resource") }),
        ),
      ],
    }),
    narrowing("subresource", "Narrows a check to a subresource.", (subresource) => ({ subresource })),
    narrowing("namespace", "Narrows a check to a namespace.", (namespace) => ({ namespace })),
    narrowing("name", "Narrows a check to one object.", (name) => ({ name })),
    narrowing("fieldSelector", "Narrows a check by fields.", (text) => ({
      fieldSelector: text ? { rawSelector: text } : undefined,
    })),
    narrowing("labelSelector", "Narrows a check by labels.", (text) => ({
      labelSelector: text ? { rawSelector: text } : undefined,
    })),
    defineFunction("check", {
      doc: "Asks whether this verb is allowed. An expression can afford two checks.",
      overloads: [PATH_CHECK, RESOURCE_CHECK].map((type) =>
        method([type, STRING], DECISION, check, { cost: () => CHECK_COST }),
      ),
    }),
    defineFunction("allowed", {
      doc: "Whether the answer is yes.",
      overloads: [method([DECISION], BOOL, ({ answer }) => answer.allowed)],
    }),
    defineFunction("reason", {
      doc: "The reason that the authorizer gave.",
      overloads: [method([DECISION], STRING, ({ answer }) => answer.reason ?? "")],
    }),
    defineFunction("errored", {
      doc: "Whether the authorizer met an error.",
      overloads: [method([DECISION], BOOL, ({ answer }) => Boolean(answer.evaluationError))],
    }),
    defineFunction("error", {
      doc: "That error, or the empty string.",
      overloads: [method([DECISION], STRING, ({ answer }) => answer.evaluationError ?? "")],
    }),
  ],
};
