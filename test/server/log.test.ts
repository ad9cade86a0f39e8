import { Writable } from "node:stream";
import { expect, onTestFinished, test, vi } from "vitest";
import { createLogger, throttle } from "../../src/server/log.js";

test("a reader that has stopped costs a bounded amount of memory", () => {
  const stuck = new Writable({ write: () => undefined });
  const log = createLogger("info", stuck);
  for (let line = 0; line < 5000; line++) log.info("x".repeat(1000));
  expect(stuck.writableLength).toBeGreaterThan(1_000_000);
  expect(stuck.writableLength).toBeLessThan(1_100_000);
});

test("lines that requests cause are limited each second, and the rest are counted", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const lines: object[] = [];
  const stream = new Writable({ write: (line, _, done) => (lines.push(JSON.parse(line)), done()) });
  const complain = throttle(createLogger("info", stream));
  for (let line = 0; line < 100; line++) complain("warn", {}, "refused");
  vi.advanceTimersByTime(1000);
  complain("warn", {}, "again");
  expect(lines).toMatchObject([...Array(10).fill({ msg: "refused" }), { count: 90 }, { msg: "again" }]);
});
