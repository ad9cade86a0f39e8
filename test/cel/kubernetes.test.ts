import { describe, expect, test } from "vitest";
import { environment, evaluate, failureOf } from "./support.js";

// The answers in these tables are those of Kubernetes 1.37.
describe("quantities", () => {
  test.each([
    ["quantity('1000')", "1k"],
    ["quantity('1.5Gi')", "1536Mi"],
    ["quantity('0.5Ki')", "512"],
    ["quantity('1024Mi')", "1Gi"],
    ["quantity('+1k')", "+1k"],
    ["quantity('1.500')", "1.500"],
    ["quantity('12e6')", "12e6"],
    ["quantity('1e-10')", "1e-9"],
    ["quantity('-0.0000000011')", "-2n"],
    ["quantity('0.1m')", "100u"],
    ["quantity('9Ei')", "9223372036854775807"],
    ["quantity('Ki')", "0"],
    ["quantity('.')", "0"],
    ["quantity('1e3')", "1e3"],
    ["quantity('100Ti')", "100Ti"],
    ["quantity('1.0').isInteger()", false],
    ["quantity('1.5k').isInteger()", true],
    ["quantity('99Ti').isInteger()", true],
    ["quantity('100Ti').isInteger()", false],
    ["quantity('1Pi').isInteger()", false],
    ["quantity('9e18').isInteger()", true],
    ["quantity('10e18').isInteger()", false],
    ["quantity('1000000000000000000').isInteger()", false],
    ["isQuantity('')", false],
    ["isQuantity('1K')", false],
    ["isQuantity('1e')", false],
    ["isQuantity(' 1')", false],
    ["isQuantity('Ei')", false],
    ["isQuantity('1e99999999999999999999')", false],
    ["quantity('1Gi').add(quantity('1m'))", "1073741824001m"],
    ["quantity('0').add(quantity('1Ki'))", "1Ki"],
    ["quantity('0').add(1000)", "1e3"],
    ["quantity('1').sub(quantity('1500m'))", "-500m"],
    ["quantity('9e18').add(quantity('9e18')).isInteger()", false],
    ["quantity('1.1').asApproximateFloat()", 1.1],
  ])("%s", (source, expected) => {
    expect(evaluate(source)).toEqual(expected);
  });
});

describe("URLs", () => {
  test.each([
    ["url('HTTP://u:p%41!@Example.com:/a b#f g')", "http://u:pA%21@Example.com:/a%20b#f%20g"],
    ["url('//host/a%2fb?')", "//host/a%2fb?"],
    ["url('mailto:a@example.com')", "mailto:a@example.com"],
    ["url('*')", "*"],
    ["url('https://[fe80::1%25en0]/é')", "https://[fe80::1%25en0]/%C3%A9"],
    ["isURL('')", false],
    ["isURL('a/b')", false],
    ["isURL('https://a:1:2')", false],
    ["isURL('db://a:1,b:2')", true],
    ["isURL('https://[1.2.3.4]')", false],
    ["isURL('https://a b')", false],
    ["isURL('/%zz')", false],
    ["isURL('/?%zz')", true],
    ["isURL('https://a#b')", false],
    ["url('/?a=%zz&b;=1&c&=d&&e=%C3%A9').getQuery()", { "": ["d"], c: [""], e: ["é"] }],
    ["url('/a b%2F').getEscapedPath()", "/a%20b/"],
  ])("%s", (source, expected) => {
    expect(evaluate(source)).toEqual(expected);
  });
});

describe("addresses", () => {
  test.each([
    ["ip('1:0:0:2:0:0:0:3')", "1:0:0:2::3"],
    ["ip('1:0:0:2:0:0:3:4')", "1::2:0:0:3:4"],
    ["ip('1::2:3:4:5:6:7')", "1:0:2:3:4:5:6:7"],
    ["ip('::1.2.3.4')", "::102:304"],
    ["isIP('::ffff:1.2.3.4')", false],
    ["isIP('fe80::1%en0')", false],
    ["isIP('1.2.3.256')", false],
    ["isIP('1:2:3:4::5:6:7:8')", false],
    ["isIP('1.2.3.4::')", false],
    ["isIP('::00001')", false],
    ["ip('255.255.255.255').isGlobalUnicast()", false],
    ["ip('ff12::1').isLinkLocalMulticast()", true],
    ["isCIDR('10.0.0.0/08')", false],
    ["cidr('ffff:ffff::1/17').masked()", "ffff:8000::/17"],
    ["cidr('::/0').containsIP('1.2.3.4')", false],
    ["cidr('10.0.0.0/16').containsCIDR('10.0.0.0/8')", false],
  ])("%s", (source, expected) => {
    expect(evaluate(source)).toEqual(expected);
  });
});

describe("versions", () => {
  test.each([
    ["semver('v01.002.00-a', true)", "1.2.0-a"],
    ["isSemver('1.2-a', true)", false],
    ["isSemver('1.0.0-01')", false],
    ["isSemver('1.0.0+01')", true],
    ["isSemver('18446744073709551616.0.0')", false],
    ["semver('1.0.0+a') == semver('1.0.0+b')", true],
    ["semver('1.0.0-a').compareTo(semver('1.0.0'))", -1],
    ["semver('1.0.0-10').compareTo(semver('1.0.0-9'))", 1],
    ["semver('1.0.0-9').compareTo(semver('1.0.0-a'))", -1],
    ["semver('1.0.0-a').compareTo(semver('1.0.0-a.1'))", -1],
  ])("%s", (source, expected) => {
    expect(evaluate(source)).toEqual(expected);
  });
});

describe("formats", () => {
  test.each([
    [
      "format.dns1123Label().validate('A').orValue([])",
      [
        "a lowercase RFC 1123 label must consist of lower case alphanumeric characters or '-', and must start and end with an alphanumeric character (e.g. 'my-name',  or '123-abc', regex used for validation is '[a-z0-9]([-a-z0-9]*[a-z0-9])?')",
      ],
    ],
    ["format.dns1123LabelPrefix().validate('a_-').orValue([])", []],
    [
      "format.dns1035Label().validate('1a').orValue([])",
      [
        "a DNS-1035 label must consist of lower case alphanumeric characters or '-', start with an alphabetic character, and end with an alphanumeric character (e.g. 'my-name',  or 'abc-123', regex used for validation is '[a-z]([-a-z0-9]*[a-z0-9])?')",
      ],
    ],
    [
      "format.qualifiedName().validate('/').orValue([])",
      [
        "prefix part must be non-empty",
        "name part must be non-empty",
        "name part must consist of alphanumeric characters, '-', '_' or '.', and must start and end with an alphanumeric character (e.g. 'MyName',  or 'my.name',  or '123-abc', regex used for validation is '([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9]')",
      ],
    ],
    [
      "format.qualifiedName().validate('a/b/c').orValue([])",
      [
        "a valid label key must consist of alphanumeric characters, '-', '_' or '.', and must start and end with an alphanumeric character (e.g. 'MyName',  or 'my.name',  or '123-abc', regex used for validation is '([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9]') with an optional DNS subdomain prefix and '/' (e.g. 'example.com/MyName')",
      ],
    ],
    [
      "format.labelValue().validate('-').orValue([])",
      [
        "a valid label must be an empty string or consist of alphanumeric characters, '-', '_' or '.', and must start and end with an alphanumeric character (e.g. 'MyValue',  or 'my_value',  or '12345', regex used for validation is '(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])?')",
      ],
    ],
    ["format.uri().validate('/%4é').orValue([])", ['parse "/%4é": invalid URL escape "%4\\xc3"']],
    ["format.uri().validate('/%é4').orValue([])", ['parse "/%é4": invalid URL escape "%é"']],
    ["format.uri().validate('http://a:b').orValue([])", ['parse "http://a:b": invalid port ":b" after host']],
    ["format.uri().validate('\\n').orValue([])", ['parse "\\n": net/url: invalid control character in URL']],
    ["format.byte().validate('').orValue([])", ["invalid base64"]],
    ["format.date().validate('2023-02-29').orValue([])", ["invalid date"]],
    ["format.datetime().validate('2024-01-01t00:00:00,5zTail').orValue([])", []],
    ["format.uuid().validate('1').orValue([])", ["does not match the UUID format"]],
  ])("%s", (source, expected) => {
    expect(evaluate(source)).toEqual(expected);
  });
});

test.each(["quantity", "url", "ip", "cidr", "semver"])("%s keeps bad text after a colon in its failure", (name) => {
  expect(failureOf(`${name}(data)`, "hidden").message).toMatch(/^the text is not [^:']+: 'hidden'/);
});

test.each(["quantity(data)", "isURL(data)", "url(data)", "isSemver(data, true)", "format.byte().validate(data)"])(
  "%s is charged for a long text",
  (source) => {
    expect(failureOf(source, "1".repeat(100_000), { costLimit: 1000 }).code).toBe("limit");
  },
);

test("a query's keys are ordinary keys, in order", () => {
  expect(evaluate("url('/?2=a&__proto__=b&1=c').getQuery().map(key, key)")).toEqual(["2", "__proto__", "1"]);
});

describe("a quantity with a huge exponent", () => {
  test.each([
    ["quantity('1e2000000000').isGreaterThan(quantity('9Ei'))", true],
    ["quantity('-1e2000000000').isLessThan(quantity('-1'))", true],
    ["quantity('1e2000000000').isInteger()", false],
    ["quantity('1e-2000000000') == quantity('1n')", true],
  ])("%s", (source, expected) => {
    expect(environment.compile(source).evaluate({}, { costLimit: 200 })).toBe(expected);
  });

  test("is printed without being multiplied out", () => {
    expect(evaluate("quantity('1e2000000000')")).toBe("100e1999999998");
  });

  test("is not added to a small one", () => {
    expect(failureOf("quantity('1e2000000000').add(1)").message).toContain("differ too much");
  });

  test("keeps its exponent past the last suffix", () => {
    expect(evaluate("quantity('1000E')")).toBe("1e21");
  });
});
