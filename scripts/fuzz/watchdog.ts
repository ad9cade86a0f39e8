import { Worker } from "node:worker_threads";

const WATCH = `
  const { workerData: { state, text } } = require("node:worker_threads");
  let seen = -1;
  setInterval(() => {
    if (state[0] === seen) {
      const input = Buffer.from(text).toString("utf16le", 0, state[1]);
      require("node:fs").writeSync(1, JSON.stringify({ kind: "no progress", input }) + "\\n");
      process.kill(process.pid, "SIGKILL");
    }
    seen = state[0];
  }, 300_000);
`;

/** Call the result before each input. After five minutes without a call, the last input is printed and the run ends. */
export function startWatchdog(): (input: string) => void {
  const state = new Int32Array(new SharedArrayBuffer(8));
  const text = new SharedArrayBuffer(1 << 20);
  const bytes = Buffer.from(text);
  new Worker(WATCH, { eval: true, execArgv: [], workerData: { state, text } }).unref();
  return (input) => {
    state[1] = bytes.write(input, "utf16le");
    Atomics.add(state, 0, 1);
  };
}
