import { listOf, opaqueType, optionalOf, STRING } from "../../checker/types.js";
import { CelObject, Optional, type Meter } from "../../values/value.js";
import { defineFunction, method, overload, traversal, type Library } from "../declare.js";
import {
  asPrefix,
  dns1035Label,
  dns1123Label,
  dns1123Subdomain,
  labelValue,
  qualifiedName,
  unless,
  type Rule,
} from "./names.js";
import { isBase64, isDate, isDateTime, uuidPattern } from "./string-formats.js";
import { goQuote, splitUrl } from "./url-syntax.js";

/** There is one of each, so it equals only itself. */
class Format extends CelObject {
  constructor(
    readonly name: string,
    readonly rule: Rule,
    /** What Kubernetes charges for every ten characters. */
    readonly rate: number,
    readonly description: string,
    readonly sample: string,
  ) {
    super();
  }

  get typeName(): string {
    return "kubernetes.NamedFormat";
  }

  override toJson(): string {
    return this.name;
  }
}

function uri(text: string): string[] {
  const parts = splitUrl(text, "request");
  return typeof parts === "string" ? [`parse ${goQuote(text)}: ${parts}`] : [];
}

const UUID = uuidPattern();

const FORMATS = [
  new Format("dns1123Label", dns1123Label, 8, "an RFC 1123 label", "my-name"),
  new Format("dns1123Subdomain", dns1123Subdomain, 15, "an RFC 1123 subdomain", "example.com"),
  new Format("dns1035Label", dns1035Label, 8, "a label that starts with a letter", "my-name"),
  new Format("dns1123LabelPrefix", asPrefix(dns1123Label), 8, "the start of an RFC 1123 label", "my-"),
  new Format("dns1123SubdomainPrefix", asPrefix(dns1123Subdomain), 15, "the start of a subdomain", "a.my-"),
  new Format("dns1035LabelPrefix", asPrefix(dns1035Label), 8, "the start of an RFC 1035 label", "my-"),
  new Format("qualifiedName", qualifiedName, 15, "the key of a label or annotation", "example.com/Name"),
  new Format("labelValue", labelValue, 10, "the value of a label", "My_value"),
  new Format("uri", uri, 276, "an absolute URL or path", "https://example.com"),
  new Format(
    "uuid",
    (text) => unless(UUID.test(text), "does not match the UUID format"),
    18,
    "a UUID",
    "123e4567-e89b-12d3-a456-426614174000",
  ),
  new Format("byte", (text) => unless(isBase64(text), "invalid base64"), 21, "base64 with padding", "aGk="),
  new Format("date", (text) => unless(isDate(text), "invalid date"), 18, "an RFC 3339 date", "2024-02-29"),
  new Format(
    "datetime",
    (text) => unless(isDateTime(text), "invalid datetime"),
    18,
    "an RFC 3339 date and time",
    "2024-02-29T12:00:00Z",
  ),
];

const FORMAT = opaqueType<Format>("kubernetes.NamedFormat");

/** The lowest rate is declared. The rest depends on the format, and is charged inside. */
const BASE_RATE = 8;

function validate(format: Format, text: string, meter: Meter): Optional {
  meter.charge(traversal(text.length + 1) * (format.rate - BASE_RATE));
  const problems = format.rule(text);
  return Optional.of(problems.length === 0 ? undefined : problems);
}

function named(name: string): Optional {
  return Optional.of(FORMATS.find((format) => format.name === name));
}

export const formats: Library = {
  name: "format",
  doc: "Kubernetes' rules for names and other strings.",
  types: [FORMAT],
  functions: [
    defineFunction("validate", {
      doc: "What is wrong with a string, or none if it has the format.",
      examples: ["format.dns1123Label().validate('a.b').value() == ['must not contain dots']"],
      overloads: [
        method([FORMAT, STRING], optionalOf(listOf(STRING)), validate, {
          id: "format-validate",
          cost: (_, size) => traversal(size + 1) * BASE_RATE,
        }),
      ],
    }),
    defineFunction("format.named", {
      doc: "The format with a name, or none.",
      examples: ["format.named('uuid').value() == format.uuid()", "!format.named('other').hasValue()"],
      overloads: [overload([STRING], optionalOf(FORMAT), named, { id: "format-named" })],
    }),
    ...FORMATS.map((format) =>
      defineFunction(`format.${format.name}`, {
        doc: `The format of ${format.description}.`,
        examples: [`!format.${format.name}().validate('${format.sample}').hasValue()`],
        overloads: [overload([], FORMAT, () => format, { id: `format.${format.name}` })],
      }),
    ),
  ],
};
