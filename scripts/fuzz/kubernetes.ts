import type { Dice } from "./inputs.js";
import { probed } from "./probes.js";

/** Kubernetes wants the items of a list to be of one type. */
function all(...expressions: string[]): string {
  return `[${expressions.map((each) => `dyn(${each})`).join(", ")}]`;
}

/** What the methods of a value give. */
function calls(value: string, methods: string, ...more: string[]): string {
  return `[${value}].map(v, ${all(...methods.split(" ").map((method) => `v.${method}`), ...more)})`;
}

function decimal(dice: Dice): string {
  return dice.maybe(dice.digits(), 0.9) + dice.maybe(`.${dice.maybe(dice.digits(), 0.9)}`, 0.4);
}

export const quantity = probed({
  corpus: ["500m", "1.5Gi", "-2e3", "9223372036854775807", "0.000000001", "8Ei", "+.5k", "1E-9"],
  pieces: [..."0019.+-eEinumkKMGTP "],
  generate: (dice) =>
    dice.word("_ _ _ - +") +
    decimal(dice) +
    (dice.chance(0.75)
      ? dice.word("_ _ n u m k M G T P E Ki Mi Gi Ti Pi Ei")
      : dice.word("e E e- e+") + (dice.chance(0.9) ? dice.below(30) : dice.digits())),
  probes: [
    calls(
      "quantity(t)",
      "asApproximateFloat() isInteger()",
      "sign(v)",
      "v.isInteger() ? v.asInteger() : 0",
      "v.compareTo(quantity('1Ki'))",
    ),
    "isQuantity(t)",
    calls("quantity(t).add(quantity('1500m')).sub(2)", "asApproximateFloat() isInteger()", "sign(v)"),
  ],
  laws: ["isQuantity(t)", "quantity(t) == quantity(t)", "quantity(t).compareTo(quantity('0')) == sign(quantity(t))"],
  // Kubernetes writes out every digit of such a number, which can take hours.
  skip: (text) => /[eE][-+]?0*[1-9]\d{3}/.test(text),
});

export const duration = probed({
  corpus: ["1h30m", "-1.5s", "0", "2562047h47m16.854775807s", "-9223372036854775808ns", ".5µs", "1.ms"],
  pieces: [..."0019.+-hmsnuµμd "],
  generate: (dice) => dice.word("_ _ - +") + dice.some(1, 3, () => decimal(dice) + dice.word("ns us µs μs ms s m h")),
  probes: [calls("duration(t)", "getHours()", "string(v)", "string(timestamp(0) + v)")],
  laws: ["duration(t) - duration(t) == duration('0')"],
});

function address(dice: Dice): string {
  const byte = (): string =>
    dice.chance(0.5) ? dice.word("0 0 1 10 127 169 224 254 255 256 01") : `${dice.below(256)}`;
  const dotted = (): string => dice.some(4, 4, byte, ".");
  const group = (): string =>
    dice.chance(0.7) ? dice.word("0 0 0 1 00 0000 ffff FFFF fe80 febf ff02 ff12 db8") : dice.below(70_000).toString(16);
  const groups = (least: number, most: number): string => dice.some(least, most, group, ":");
  return dice.pick([
    dotted,
    () => groups(8, 8),
    () => `${groups(0, 4)}::${groups(0, 4)}`,
    () => `${dice.chance(0.3) ? groups(6, 6) : `${groups(0, 3)}::${groups(1, 3)}`}:${dotted()}`,
  ])();
}

export const ip = probed({
  corpus: ["10.0.0.1", "::ffff:1.2.3.4", "fe80::1%eth0", "2001:db8::/32", "192.168.0.0/16", "::", "1:2:3:4:5:6:7::"],
  pieces: [..."0019afF.:/%+- ", "::", "ffff"],
  generate: (dice) => address(dice) + dice.maybe(`/${dice.below(dice.chance(0.5) ? 34 : 131)}`),
  probes: [
    "string(t.contains('/') ? cidr(t).ip() : ip(t))",
    all("isIP(t)", "isCIDR(t)"),
    calls(
      "ip(t)",
      "family() isUnspecified() isLoopback() isLinkLocalUnicast() isLinkLocalMulticast() isGlobalUnicast()",
      "ip.isCanonical(t)",
    ),
    calls(
      "cidr(t)",
      "prefixLength() containsIP('10.0.0.1') containsCIDR('fe80::/64')",
      "string(v)",
      "string(v.masked())",
    ),
  ],
  laws: [
    "isIP(t) != isCIDR(t)",
    "isIP(t) ? ip(string(ip(t))) == ip(t) : cidr(string(cidr(t))) == cidr(t) && cidr(t).containsIP(cidr(t).ip())",
  ],
});

function anyUrl(dice: Dice): string {
  const escape = (): string => `%${dice.below(256).toString(16).padStart(2, "0")}`;
  const character = (): string =>
    dice.chance(0.15) ? escape() : dice.word("a a a B 1 . - é + %20 %25 %2F %C3%A9 ; = & : @ * ! [ ] ~");
  const text = (): string => dice.some(0, 3, character);
  const host = dice.pick([() => "example.com", text, () => `[${address(dice)}${dice.maybe(`%25${text()}`, 0.4)}]`])();
  const authority = `//${dice.maybe(`${text()}@`, 0.25)}${host}${dice.word("_ _ _ : :80 :1:2")}`;
  return (
    dice.word("_ http: https: HTTP: a+b: mailto: file: postgres:") +
    dice.maybe(authority, 0.75) +
    dice.some(0, 3, () => `/${text()}`) +
    dice.maybe(`?${dice.some(0, 3, () => text() + dice.maybe(`=${text()}`), "&")}`, 0.4) +
    dice.maybe(`#${text()}`, 0.2)
  );
}

export const url = probed({
  corpus: [
    "https://u:p@example.com:8443/a b?x=1&x=2#f",
    "/path",
    "http://[fe80::1%25en0]:80/",
    "mailto:a@b",
    "*",
    "//a",
  ],
  pieces: [...':/?#[]@%&=;+*. \\<"', "//", "%25", "%zz", "::"],
  generate: anyUrl,
  probes: [
    calls("url(t)", "getScheme() getHost() getHostname() getPort() getEscapedPath()"),
    "isURL(t)",
    // Names that are not UTF-8 differ in Go, and are all the same replacement character here.
    "url(t).getQuery().transformMap(name, values, !name.matches('\\ufffd'), values)",
    all("url(t) == url(t.replace('%20', ' '))", "url(t) == url(t + '#')", "url(t) == url(t.replace('//', '', 1))"),
  ],
  laws: ["isURL(t)", "url(t) == url(t)", "url(t).getHost().endsWith(url(t).getPort())"],
});

function anyVersion(dice: Dice): string {
  const number = (): string => (dice.chance(0.7) ? dice.word("0 1 1 1 2 10") : dice.digits());
  const labels = (): string =>
    dice.some(1, 3, () => (dice.chance(0.5) ? number() : dice.word("rc rc a Z - 0a 1-")), ".");
  const core = dice.some(dice.chance(0.7) ? 3 : 1, 3, number, ".");
  return dice.maybe("v", 0.15) + core + dice.maybe(`-${labels()}`) + dice.maybe(`+${labels()}`, 0.3);
}

const VERSION_METHODS = "major() minor() patch() compareTo(semver('1.1.1-rc.2')) compareTo(semver('1.0.0-10'))";

export const semver = probed({
  corpus: ["1.2.3", "v1.02", "1.1.1-rc.1+build.5", "18446744073709551615.0.0", "1.0.0-0.a-b", "1"],
  pieces: [..."0019.+-vVa_ "],
  generate: anyVersion,
  probes: [
    calls("semver(t, true)", VERSION_METHODS),
    calls("semver(t)", VERSION_METHODS),
    all("isSemver(t)", "isSemver(t, true)"),
  ],
  laws: ["isSemver(t, true)", "!isSemver(t) || semver(t) == semver(t, true)"],
});
