import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { pino, type Logger } from "pino";

export type { Logger };

const MAX_UNWRITTEN_BYTES = 1024 * 1024;
const LINES_A_SECOND = 10;

/** JSON lines. When the reader falls behind or goes away, lines are lost and reviews go on. */
export function createLogger(level: string, stream: Writable): Logger {
  stream.on("error", () => undefined);
  return pino(
    { level, base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (name) => ({ level: name }) } },
    {
      write(line: string): void {
        if (stream.writable && stream.writableLength < MAX_UNWRITTEN_BYTES) stream.write(line);
      },
    },
  );
}

/** Gives the reader a moment to take the last lines. */
export async function flushLogs(stream: Writable): Promise<void> {
  await Promise.race([new Promise((resolve) => stream.write("", resolve)), sleep(1000)]);
}

export type ThrottledLog = (level: "warn" | "error", fields: object, message: string) => void;

/** For lines that requests cause: a few a second, then a count of the rest. */
export function throttle(log: Logger): ThrottledLog {
  let lines = 0;
  const endSecond = (): void => {
    if (lines > LINES_A_SECOND) log.warn({ count: lines - LINES_A_SECOND }, "log lines suppressed");
    lines = 0;
  };
  return (level, fields, message) => {
    if (lines === 0) setTimeout(endSecond, 1000).unref();
    if (++lines <= LINES_A_SECOND) log[level](fields, message);
  };
}

/** Where an error came from, without its message, which may quote a Secret. */
export function describeCrash(error: unknown): object {
  if (!(error instanceof Error)) return { type: typeof error };
  const stack = error.stack ?? "";
  // The stack starts with the message that the error was made with. If that has changed, its end cannot be found.
  const head = `${error.message}\n`;
  const start = stack.indexOf(head);
  const frames = start < 0 ? [] : stack.slice(start + head.length).split("\n");
  return { type: error.name, stack: frames.filter((line) => line.startsWith("    at ")).map((line) => line.trim()) };
}

/** Every replica would meet the same fault, so ending on one would take the cluster's writes down. */
export function surviveCrashes(log: Logger): void {
  const complain = throttle(log);
  process.on("uncaughtException", (error) => complain("error", { error: describeCrash(error) }, "internal error"));
}
