import { DYN, Environment, listOf, objectType, type Type } from "../../cel/index.js";
import { mutationLibrary, templateLibrary } from "../../template/index.js";

let shared: Environment | undefined;

function common(): Environment {
  return (shared ??= new Environment({ libraries: [templateLibrary, mutationLibrary], variables: { ref: DYN } }));
}

export function fragmentEnvironment(): Environment {
  return common().extend({ variables: { args: listOf(DYN) } });
}

/** `variables` is asked as each expression is checked, so a variable sees just those above it. */
export function templateEnvironment(variables: ReadonlyMap<string, Type>, hasParams: boolean): Environment {
  return common().extend({
    variables: {
      object: DYN,
      data: DYN,
      oldObject: DYN,
      request: DYN,
      namespaceObject: DYN,
      variables: objectType("variables", variables),
      ...(hasParams && { params: DYN }),
    },
  });
}
