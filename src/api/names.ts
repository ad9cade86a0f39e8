const DNS_LABEL = /^[a-z0-9](?:[-a-z0-9]*[a-z0-9])?$/;
const NAME_PART = /^[A-Za-z0-9](?:[-\w.]*[A-Za-z0-9])?$/;

/** A form of name that Kubernetes defines, and how to say it after "must be". */
export interface NameForm {
  readonly test: (name: string) => boolean;
  readonly description: string;
}

export const NAMESPACE_NAME: NameForm = {
  test: (name) => name.length <= 63 && DNS_LABEL.test(name),
  description: "at most 63 lower-case letters, digits and '-', with a letter or digit at each end",
};

export const RESOURCE_NAME: NameForm = {
  test: (name) => name.length <= 253 && name.split(".").every((part) => DNS_LABEL.test(part)),
  description: "lower-case letters, digits, '-' and '.', with a letter or digit at each end",
};

export const LABEL_VALUE: NameForm = {
  test: (name) => name === "" || (name.length <= 63 && NAME_PART.test(name)),
  description: "at most 63 letters, digits, '-', '_' and '.', with a letter or digit at each end",
};

export const QUALIFIED_NAME: NameForm = {
  test(name: string): boolean {
    const slash = name.indexOf("/");
    const last = name.slice(slash + 1);
    return last !== "" && LABEL_VALUE.test(last) && (slash < 0 || RESOURCE_NAME.test(name.slice(0, slash)));
  },
  description: `${LABEL_VALUE.description}, after an optional prefix such as example.com/`,
};

export const IDENTIFIER: NameForm = {
  test: (name) => /^[A-Za-z_]\w*$/.test(name) && !["true", "false", "null", "in"].includes(name),
  description: "a CEL identifier: letters, digits and '_', not starting with a digit, and not a keyword",
};
