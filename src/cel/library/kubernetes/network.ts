import { BOOL, INT, opaqueType, STRING } from "../../checker/types.js";
import { defineFunction, method, overload, traversal, type FunctionDeclaration, type Library } from "../declare.js";
import { parseAddress, parseNetwork, type Address, type Network } from "./address.js";
import { invalid, reading } from "./common.js";

const IP = opaqueType<Address>("net.IP");
const CIDR = opaqueType<Network>("net.CIDR");

function toAddress(text: string): Address {
  const address = parseAddress(text) ?? invalid("an IP address without a zone", text);
  return address.isMapped ? invalid("allowed, as it is an IPv4-mapped IPv6 address", text) : address;
}

function toNetwork(text: string): Network {
  const network = parseNetwork(text) ?? invalid("a CIDR, such as 10.0.0.0/8", text);
  return network.address.isMapped ? invalid("allowed, as it has an IPv4-mapped IPv6 address", text) : network;
}

function within(...ranges: string[]): (address: Address) => boolean {
  const networks = ranges.map(toNetwork);
  return (address) => networks.some((network) => network.contains(address));
}

const UNSPECIFIED = ["0.0.0.0/32", "::/128"];
const LOOPBACK = ["127.0.0.0/8", "::1/128"];
const LINK_LOCAL = ["169.254.0.0/16", "fe80::/10"];
const isSpecial = within(...UNSPECIFIED, ...LOOPBACK, ...LINK_LOCAL, "224.0.0.0/4", "ff00::/8", "255.255.255.255/32");
const isLocalGroup = within("224.0.0.0/24");

function isLinkLocalMulticast(address: Address): boolean {
  return address.family === 4 ? isLocalGroup(address) : (address.groups[0]! & 0xff0f) === 0xff02;
}

function addressTest(name: string, words: string, sample: string, test: (ip: Address) => boolean): FunctionDeclaration {
  return defineFunction(name, {
    doc: `Whether the address is ${words}.`,
    examples: [`ip('${sample}').${name}()`],
    overloads: [method([IP], BOOL, test, { id: `ip_is_${words.replace(/[ -]/g, "_")}` })],
  });
}

function containsNetwork(outer: Network, inner: Network): boolean {
  return outer.bits <= inner.bits && outer.contains(inner.address);
}

export const addresses: Library = {
  name: "ip",
  doc: "IPv4 and IPv6 addresses.",
  types: [IP],
  functions: [
    defineFunction("ip", {
      doc: "The address that a string stands for. Zones, IPv4-mapped addresses and leading zeros in IPv4 are errors.",
      examples: ["ip('::1') == ip('0:0:0:0:0:0:0:1')"],
      overloads: [reading("string_to_ip", IP, toAddress)],
    }),
    defineFunction("isIP", {
      doc: "Whether `ip` accepts a string.",
      examples: ["isIP('10.0.0.1')", "!isIP('10.0.0.01')"],
      overloads: [reading("is_ip", BOOL, (text) => parseAddress(text)?.isMapped === false)],
    }),
    defineFunction("ip.isCanonical", {
      doc: "Whether an address is written in its one standard form.",
      examples: ["ip.isCanonical('2001:db8::a')", "!ip.isCanonical('2001:DB8::A')"],
      overloads: [
        overload([STRING], BOOL, (text) => toAddress(text).toJson() === text, {
          id: "ip_is_canonical",
          cost: (size) => traversal(size * 2),
        }),
      ],
    }),
    defineFunction("string", {
      doc: "An address in its standard form.",
      examples: ["string(ip('2001:DB8:0::1')) == '2001:db8::1'"],
      overloads: [overload([IP], STRING, (address) => address.toJson(), { id: "ip_to_string" })],
    }),
    defineFunction("family", {
      doc: "4 or 6.",
      examples: ["ip('::1').family() == 6"],
      overloads: [method([IP], INT, (address) => address.family, { id: "ip_family" })],
    }),
    addressTest("isUnspecified", "unspecified", "0.0.0.0", within(...UNSPECIFIED)),
    addressTest("isLoopback", "loopback", "127.0.0.1", within(...LOOPBACK)),
    addressTest("isLinkLocalUnicast", "link-local unicast", "fe80::1", within(...LINK_LOCAL)),
    addressTest("isLinkLocalMulticast", "link-local multicast", "224.0.0.1", isLinkLocalMulticast),
    addressTest("isGlobalUnicast", "global unicast", "10.0.0.1", (address) => !isSpecial(address)),
  ],
};

export const networks: Library = {
  name: "cidr",
  doc: "Ranges of IP addresses.",
  types: [CIDR],
  functions: [
    defineFunction("cidr", {
      doc: "The range that a string stands for. Bits after the prefix are kept.",
      examples: ["cidr('10.0.0.1/8') != cidr('10.0.0.0/8')"],
      overloads: [reading("string_to_cidr", CIDR, toNetwork)],
    }),
    defineFunction("isCIDR", {
      doc: "Whether `cidr` accepts a string.",
      examples: ["isCIDR('10.0.0.0/8')", "!isCIDR('10.0.0.0/33')"],
      overloads: [reading("is_cidr", BOOL, (text) => parseNetwork(text)?.address.isMapped === false)],
    }),
    defineFunction("string", {
      doc: "A range in its standard form.",
      examples: ["string(cidr('2001:DB8::/32')) == '2001:db8::/32'"],
      overloads: [overload([CIDR], STRING, (network) => network.toJson(), { id: "cidr_to_string" })],
    }),
    defineFunction("containsIP", {
      doc: "Whether an address is in the range.",
      examples: ["cidr('10.0.0.0/8').containsIP('10.1.2.3')", "!cidr('10.0.0.0/8').containsIP(ip('::1'))"],
      overloads: [
        method([CIDR, IP], BOOL, (network, address) => network.contains(address), { id: "cidr_contains_ip_ip" }),
        method([CIDR, STRING], BOOL, (network, text) => network.contains(toAddress(text)), {
          id: "cidr_contains_ip_string",
          cost: (_, size) => 1 + traversal(size),
        }),
      ],
    }),
    defineFunction("containsCIDR", {
      doc: "Whether all of another range is in the range.",
      examples: ["cidr('10.0.0.0/8').containsCIDR('10.1.0.0/16')"],
      overloads: [
        method([CIDR, CIDR], BOOL, containsNetwork, { id: "cidr_contains_cidr", cost: () => 3 }),
        method([CIDR, STRING], BOOL, (network, text) => containsNetwork(network, toNetwork(text)), {
          id: "cidr_contains_cidr_string",
          cost: (_, size) => 3 + traversal(size),
        }),
      ],
    }),
    defineFunction("ip", {
      doc: "The range's address, as written.",
      examples: ["cidr('10.0.0.1/8').ip() == ip('10.0.0.1')"],
      overloads: [method([CIDR], IP, (network) => network.address, { id: "cidr_ip" })],
    }),
    defineFunction("prefixLength", {
      doc: "The number of bits in the prefix.",
      examples: ["cidr('10.0.0.0/8').prefixLength() == 8"],
      overloads: [method([CIDR], INT, (network) => network.bits, { id: "cidr_prefix_length" })],
    }),
    defineFunction("masked", {
      doc: "The range with the bits after its prefix cleared.",
      examples: ["cidr('10.1.2.3/8').masked() == cidr('10.0.0.0/8')"],
      overloads: [method([CIDR], CIDR, (network) => network.masked(), { id: "cidr_masked" })],
    }),
  ],
};
