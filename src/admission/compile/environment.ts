import { DYN, Environment, listOf, objectType, type Type } from "../../cel/index.js";
import { mutationLibrary, templateLibrary } from "../../template/index.js";
import { AUTHORIZER, authorizerLibrary } from "../authorizer.js";
import { patchTypes } from "./patch-types.js";

let kubernetes: Environment | undefined;
let ours: Environment | undefined;

/** Kubernetes' own policies get nothing of ours. */
function common(native: boolean): Environment {
  kubernetes ??= new Environment({ libraries: [authorizerLibrary, patchTypes] });
  if (native) return kubernetes;
  return (ours ??= kubernetes.extend({ libraries: [templateLibrary, mutationLibrary], variables: { ref: DYN } }));
}

export function fragmentEnvironment(): Environment {
  return common(false).extend({ variables: { args: listOf(DYN) } });
}

/** `variables` is asked as each expression is checked, so a variable sees just those above it. */
export function templateEnvironment(
  variables: ReadonlyMap<string, Type>,
  hasParams: boolean,
  native: boolean = false,
): Environment {
  return common(native).extend({
    variables: {
      object: DYN,
      oldObject: DYN,
      request: DYN,
      namespaceObject: DYN,
      authorizer: AUTHORIZER,
      variables: objectType("variables", variables),
      ...(!native && { data: DYN }),
      ...(hasParams && { params: DYN }),
    },
  });
}
