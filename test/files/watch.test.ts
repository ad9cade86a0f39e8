import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { watchPaths } from "../../src/files/index.js";
import { folder, mount, write } from "./folder.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function watch(name = "") {
  const root = folder({ "a.yaml": "a" });
  mount(root, 1);
  const onChange = vi.fn();
  const watcher = watchPaths([join(root, name)], onChange);
  const calls = () => {
    vi.advanceTimersByTime(3000);
    return onChange.mock.calls.length;
  };
  return { root, watcher, onChange, calls };
}

function saveByRename(root, text) {
  write(root, { "a.yaml~": text });
  renameSync(join(root, "a.yaml~"), join(root, "a.yaml"));
}

test.each([
  ["an edit", "", (root, n) => write(root, { "a.yaml": "ab".repeat(n) })],
  ["a save by rename", "a.yaml", (root, n) => saveByRename(root, String(n))],
  ["a file in a new nested folder", "", (root, n) => write(root, { [`x/${n}/b.json`]: "1" })],
  [
    "a deletion, then a return",
    "a.yaml",
    (root, n) => (n === 2 ? rmSync(join(root, "a.yaml")) : saveByRename(root, "a")),
  ],
  ["a ConfigMap's swap under a folder", "", mount],
  ["a ConfigMap's swap under a file", "map.yaml", mount],
])("%s is reported once, each time", (_, name, change) => {
  const { root, calls } = watch(name);
  change(root, 2);
  expect(calls()).toBe(1);
  change(root, 3);
  expect(calls()).toBe(2);
});

test("other files, and changes after closing, are not reported", () => {
  const { root, watcher, calls } = watch();
  write(root, { "notes.txt": "x", ".a.yaml.swp": "x" });
  expect(calls()).toBe(0);
  watcher.close();
  write(root, { "b.yaml": "b" });
  expect(calls()).toBe(0);
});

test.each([
  ["a burst is reported only when it is over", 500, 0],
  ["a burst that does not end is reported all the same", 1500, 1],
])("%s", (_, duration, expected) => {
  const { root, onChange, calls } = watch();
  for (let time = 0; time < duration; time += 25) {
    write(root, { [`${time}.yaml`]: "x" });
    vi.advanceTimersByTime(25);
  }
  expect(onChange).toHaveBeenCalledTimes(expected);
  expect(calls()).toBe(expected + 1);
});
