import { CelObject, type Value } from "../../values/value.js";
import { cut } from "./common.js";

/** An IP address as its 16-bit groups: two for IPv4, eight for IPv6. */
export class Address extends CelObject {
  constructor(readonly groups: readonly number[]) {
    super();
  }

  get typeName(): string {
    return "net.IP";
  }

  get family(): 4 | 6 {
    return this.groups.length === 2 ? 4 : 6;
  }

  /** Whether it is an IPv4 address written as IPv6, as in `::ffff:1.2.3.4`. */
  get isMapped(): boolean {
    return this.groups[5] === 0xffff && this.groups.findIndex((group) => group !== 0) === 5;
  }

  override equals(other: Value): boolean {
    if (!(other instanceof Address) || other.family !== this.family) return false;
    return this.groups.every((group, i) => group === other.groups[i]);
  }

  /** The form of RFC 5952: the first of the longest runs of two or more zeros is left out. */
  override toJson(): string {
    const { groups } = this;
    if (this.family === 4) return groups.map((group) => `${group >> 8}.${group & 0xff}`).join(".");
    let [end, longest, run] = [0, 1, 0];
    groups.forEach((group, i) => {
      run = group === 0 ? run + 1 : 0;
      if (run > longest) [end, longest] = [i + 1, run];
    });
    const hex = groups.map((group) => group.toString(16));
    return end === 0 ? hex.join(":") : `${hex.slice(0, end - longest).join(":")}::${hex.slice(end).join(":")}`;
  }
}

export class Network extends CelObject {
  constructor(
    readonly address: Address,
    readonly bits: number,
  ) {
    super();
  }

  get typeName(): string {
    return "net.CIDR";
  }

  private mask(index: number): number {
    return ~(0xffff >> Math.min(16, Math.max(0, this.bits - index * 16)));
  }

  masked(): Network {
    return new Network(new Address(this.address.groups.map((group, i) => group & this.mask(i))), this.bits);
  }

  contains({ family, groups }: Address): boolean {
    if (family !== this.address.family) return false;
    return this.address.groups.every((group, i) => ((group ^ groups[i]!) & this.mask(i)) === 0);
  }

  override equals(other: Value): boolean {
    return other instanceof Network && other.bits === this.bits && other.address.equals(this.address);
  }

  override toJson(): string {
    return `${this.address.toJson()}/${this.bits}`;
  }
}

const MAX_ADDRESS_LENGTH = 45;
const DOTTED = /^(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})$/;

function dottedGroups(text: string): number[] | undefined {
  const match = DOTTED.exec(text);
  if (match === null) return undefined;
  const [a, b, c, d] = [Number(match[1]), Number(match[2]), Number(match[3]), Number(match[4])];
  return (a | b | c | d) > 255 ? undefined : [(a << 8) | b, (c << 8) | d];
}

/** The groups on one side of `::`. Only the address's last two may be dotted. */
function hexGroups(text: string, isLast: boolean): number[] | undefined {
  const parts = text === "" ? [] : text.split(":");
  const dotted = isLast && text.includes(".") ? dottedGroups(parts.pop()!) : [];
  if (dotted === undefined || !parts.every((part) => /^[\da-f]{1,4}$/i.test(part))) return undefined;
  return [...parts.map((part) => parseInt(part, 16)), ...dotted];
}

function colonGroups(text: string): number[] | undefined {
  const [before, after] = cut(text, "::");
  const head = hexGroups(before, after === undefined);
  if (after === undefined) return head?.length === 8 ? head : undefined;
  const tail = hexGroups(after, true);
  if (head === undefined || tail === undefined || head.length + tail.length > 7) return undefined;
  return [...head, ...Array<number>(8 - head.length - tail.length).fill(0), ...tail];
}

/** Takes no zone, and no leading zeros in IPv4. */
export function parseAddress(text: string): Address | undefined {
  if (text.length > MAX_ADDRESS_LENGTH) return undefined;
  const groups = text.includes(":") ? colonGroups(text) : dottedGroups(text);
  return groups && new Address(groups);
}

export function parseNetwork(text: string): Network | undefined {
  const [start, bits = ""] = cut(text, "/");
  const address = /^(0|[1-9]\d{0,2})$/.test(bits) ? parseAddress(start) : undefined;
  return address && Number(bits) <= address.groups.length * 16 ? new Network(address, Number(bits)) : undefined;
}
