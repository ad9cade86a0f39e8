import { dns1123Label, dns1123Subdomain, labelValue, qualifiedName } from "../cel/internal.js";

/** A form of name that Kubernetes defines, and how to say it after "must be". */
export interface NameForm {
  readonly test: (name: string) => boolean;
  readonly description: string;
}

export const NAMESPACE_NAME: NameForm = {
  test: (name) => dns1123Label(name).length === 0,
  description: "at most 63 lower-case letters, digits and '-', with a letter or digit at each end",
};

export const RESOURCE_NAME: NameForm = {
  test: (name) => dns1123Subdomain(name).length === 0,
  description: "lower-case letters, digits, '-' and '.', with a letter or digit at each end",
};

export const LABEL_VALUE: NameForm = {
  test: (name) => labelValue(name).length === 0,
  description: "at most 63 letters, digits, '-', '_' and '.', with a letter or digit at each end",
};

export const QUALIFIED_NAME: NameForm = {
  test: (name) => qualifiedName(name).length === 0,
  description: `${LABEL_VALUE.description}, after an optional prefix such as example.com/`,
};

export const IDENTIFIER: NameForm = {
  test: (name) => /^[A-Za-z_]\w*$/.test(name) && !["true", "false", "null", "in"].includes(name),
  description: "a CEL identifier: letters, digits and '_', not starting with a digit, and not a keyword",
};
