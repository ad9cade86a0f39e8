import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Pauses } from "../../src/server/pauses.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function waiting(deadlines, busy = [0, 0, 0]) {
  const pauses = new Pauses(() => undefined);
  const resumed = [];
  deadlines.forEach((deadline, place) => void pauses.wait(deadline, busy[place], 1000).then(() => resumed.push(place)));
  return resumed;
}

test("one review goes on after each rest, in the order in which they paused", async () => {
  const resumed = waiting([Infinity, Infinity, Infinity]);
  await vi.advanceTimersByTimeAsync(5);
  expect(resumed).toEqual([]);
  await vi.advanceTimersByTimeAsync(10);
  expect(resumed).toEqual([0]);
  await vi.runAllTimersAsync();
  expect(resumed).toEqual([0, 1, 2]);
});

test("the least demanding review goes first", async () => {
  const resumed = waiting([Infinity, Infinity, Infinity], [900, 25, 300]);
  await vi.runAllTimersAsync();
  expect(resumed).toEqual([1, 2, 0]);
});

test("a review that is out of time does not wait for its place", async () => {
  const resumed = waiting([Infinity, Infinity, -1]);
  await vi.advanceTimersByTimeAsync(15);
  expect(resumed).toEqual([0, 2]);
});

test("paused reviews leave room in the queue: the most demanding is refused", async () => {
  const onShed = vi.fn();
  const pauses = new Pauses(onShed);
  const waits = [30, 900, 40, 50, 20].map((busyMs) => pauses.wait(Infinity, busyMs, 128 * 1024));
  const outcomes = Promise.all(waits.map((wait) => wait.catch(({ status }) => status)));
  await vi.runAllTimersAsync();
  expect(await outcomes).toEqual([undefined, 503, undefined, undefined, undefined]);
  expect(onShed).toHaveBeenCalledOnce();
});
