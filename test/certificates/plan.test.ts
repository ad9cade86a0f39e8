import { X509Certificate } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createCa, createServing } from "../../src/cluster/certificate.js";
import { Handover, SETTLE_MS } from "../../src/cluster/certificate-handover.js";
import { isWhole, nextStep, OVERLAP_MS, takeStep, type Situation } from "../../src/cluster/certificate-plan.js";
import { endOf, readBundle, readServing, type Serving } from "../../src/cluster/certificate-reading.js";

const DAY = 86_400_000;
const START = Date.UTC(2030, 0, 1);
const hosts = ["celgraft.celgraft.svc", "127.0.0.1"];
const empty = { cert: "", key: "", ca: "", caKey: "" };
const blank: Situation = { stored: empty, hosts, now: START, leader: true, rotate: false, trusted: true };
const [stored, other] = [await takeStep("create", blank), await takeStep("create", blank)];
const usual = { ...blank, stored };
const rotating = await takeStep("add-ca", usual);
const rotated = await takeStep("issue", { ...usual, stored: rotating });
const after = (days: number) => START + days * DAY;

describe("the next step", () => {
  test.each<[string, Partial<Situation>, string | undefined]>([
    ["a new Secret", {}, undefined],
    ["no Secret, on any replica", { stored: empty, leader: false }, "create"],
    ["a deleted Secret", { stored: empty, remembered: stored, leader: false }, "restore"],
    ["a deleted Secret whose memory has expired", { stored: empty, remembered: stored, now: after(400) }, "create"],
    ["a lost CA key that is remembered", { stored: { ...stored, caKey: "" }, remembered: stored }, "restore"],
    ["a lost CA key", { stored: { ...stored, caKey: "x" } }, "add-ca"],
    ["a damaged bundle", { stored: { ...stored, ca: stored.ca.replace(/MII./, "AAAA") } }, "create"],
    ["another certificate's key", { stored: { ...stored, key: other.key }, leader: false }, "issue"],
    ["another CA's certificate", { stored: { ...stored, cert: other.cert, key: other.key } }, "issue"],
    ["a whole Secret that someone put in its place", { stored: other, remembered: stored }, undefined],
    ["a certificate in its middle third", { now: after(240) }, undefined],
    ["a certificate in its last third", { now: after(245) }, "issue"],
    ["the same, on a follower", { now: after(245), leader: false }, undefined],
    ["an expired certificate, on a follower", { now: after(366), leader: false }, "issue"],
    ["an expired CA", { now: after(3651), leader: false }, "create"],
    ["a clock that is hours behind", { now: after(-0.5) }, undefined],
    ["certificates from a clock that was far ahead", { now: after(-30) }, "create"],
    ["one more host", { hosts: [...hosts, "::1"] }, "issue"],
    ["one host fewer", { hosts: hosts.slice(1) }, "issue"],
    ["the same hosts, in another order and repeated", { hosts: [...hosts, ...hosts].reverse() }, undefined],
    ["the annotation", { rotate: true }, "add-ca"],
    ["the annotation, on a follower", { rotate: true, leader: false }, undefined],
    ["a new CA that is not trusted yet", { stored: rotating, trusted: false, now: after(300) }, undefined],
    ["a new CA that is trusted", { stored: rotating }, "issue"],
    ["an old CA within the overlap", { stored: rotated, now: START + OVERLAP_MS }, undefined],
    ["an old CA after the overlap", { stored: rotated, now: START + OVERLAP_MS + 1 }, "drop-old-cas"],
  ])("for %s", async (_name, change, step) => {
    const situation = { ...usual, ...change };
    const chosen = nextStep(situation);
    expect(chosen).toBe(step);
    if (chosen) expect(isWhole(await takeStep(chosen, situation), situation.now)).toBe(true);
  });

  test("hosts of any spelling are issued for once", async () => {
    const situation = { ...blank, hosts: ["Celgraft.Example", "::1", "fd00:0::1", "celgraft", "celgraft.example"] };
    expect(nextStep({ ...situation, stored: await takeStep("create", situation) })).toBeUndefined();
  });

  test("pitfall 16: in 25 years neither certificate comes near its end, and each step keeps the last bundle good", async () => {
    let current = stored;
    const steps = [];
    for (let now = START; now < after(25 * 365); now += 20 * DAY) {
      const situation = { ...usual, stored: current, now };
      const step = nextStep(situation);
      const next = step ? await takeStep(step, situation) : current;
      const { leaf, issuer } = readServing({ ...next, ca: current.ca }, now) as Serving;
      expect(Math.min(endOf(leaf), endOf(issuer)) - now).toBeGreaterThan(60 * DAY);
      expect(readServing({ ...current, ca: next.ca }, now)).toBeTypeOf("object");
      steps.push(step);
      current = next;
    }
    expect(steps.filter((step) => step?.includes("ca"))).toEqual(Array(3).fill(["add-ca", "drop-old-cas"]).flat());
  });

  test("pitfall 16: a valid certificate is not served under an expired CA", async () => {
    const ca = await createCa(after(-3651));
    const expired = { ...(await createServing(ca, hosts, START)), ca: ca.cert, caKey: ca.key };
    expect(readServing(expired, START)).toBe("ca.crt holds no valid certificate that signed tls.crt");
    expect(nextStep({ ...usual, stored: expired })).toBe("create");
  });
});

describe("a replica that is offered a certificate from another CA", () => {
  function offered(keepMs: number) {
    const world = { registered: false };
    const handover = new Handover(readServing(stored, START) as Serving, keepMs, () => world.registered);
    handover.offer(readServing(other, START) as Serving);
    const at = (now: number) => (handover.advance(now), handover.serving);
    return { world, at };
  }

  test("publishes both CAs, and moves once they have been registered without a break", () => {
    const { world, at } = offered(OVERLAP_MS);
    expect(at(START)).toMatchObject({ cert: stored.cert, ca: other.ca + stored.ca });
    for (const [index, registered] of [true, false, true].entries()) {
      world.registered = registered;
      expect(at(START + index * SETTLE_MS).cert).toBe(stored.cert);
    }
    expect(at(START + 3 * SETTLE_MS)).toMatchObject({ cert: other.cert, ca: other.ca + stored.ca });
    expect(at(START + 3 * SETTLE_MS + OVERLAP_MS).ca).toBe(other.ca);
  });

  test("moves anyway when its own expires, and can keep the old CA until that expires", () => {
    const { at } = offered(Infinity);
    expect(at(after(364)).cert).toBe(stored.cert);
    expect(at(after(365)).cert).toBe(other.cert);
    const end = endOf(new X509Certificate(stored.ca));
    expect([end - 1, end].map((now) => readBundle(at(now).ca).length)).toEqual([2, 1]);
  });
});
