import { describe, expect, it } from "vitest";
import { TARGETS } from "../../scripts/fuzz/index.js";
import { Dice } from "../../scripts/fuzz/inputs.js";
import { runBatch } from "../../scripts/fuzz/run.js";

const COUNT = 1000;

describe("a short run of the fuzzer", () => {
  it.each([...TARGETS])("finds nothing in %s, with inputs both good and bad", (_, target) => {
    const { accepted, findings } = runBatch(target, new Dice(1), COUNT);
    expect(findings).toEqual([]);
    expect(accepted).toBeGreaterThan(COUNT / 10);
    expect(accepted).toBeLessThan(COUNT * 0.9);
  });

  it("goes on after a finding", () => {
    const target = { ...TARGETS.get("json"), check: (text) => Boolean(JSON.parse(text)) };
    const { accepted, findings } = runBatch(target, new Dice(1), 100);
    expect(findings.length).toBeGreaterThan(1);
    expect(accepted).toBeGreaterThan(1);
  });
});
