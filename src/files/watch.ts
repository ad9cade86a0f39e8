import { findFiles } from "./walk.js";

const INTERVAL_MS = 250;
const MAX_INTERVAL_MS = 2000;
/** How long files must stay the same before they count as saved. */
const SETTLE_MS = 50;
/** Files that never settle are reported after this many looks all the same. */
const MAX_UNSETTLED = 20;
/** A large or slow tree is looked at less often, so that it takes about one part in this many of the thread. */
const TIME_SHARE = 100;

/**
 * Calls `onChange` once a burst of changes to what `readDocuments(paths)` reads is over. Start watching before the
 * first read, so that no change falls between the two. Watching does not keep the process alive.
 *
 * It polls: file system events are lost across renames and swapped symlinks, and on many container and network mounts.
 */
export function watchPaths(paths: readonly string[], onChange: () => void): { close(): void } {
  let reported = fingerprint(paths);
  let previous = reported;
  let unsettled = 0;
  let timer = setTimeout(look, INTERVAL_MS).unref();

  function look(): void {
    const start = performance.now();
    const current = fingerprint(paths);
    const pause = Math.min(MAX_INTERVAL_MS, Math.max(INTERVAL_MS, (performance.now() - start) * TIME_SHARE));
    const settling = current !== previous && ++unsettled < MAX_UNSETTLED;
    previous = current;
    timer = setTimeout(look, settling ? SETTLE_MS : pause).unref();
    if (settling) return;
    unsettled = 0;
    if (current === reported) return;
    reported = current;
    onChange();
  }

  return { close: () => clearTimeout(timer) };
}

function fingerprint(paths: readonly string[]): string {
  const lines = findFiles(paths).map(({ path, stats }) =>
    stats?.isFile() ? `${path} ${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}` : path,
  );
  return lines.join("\n");
}
