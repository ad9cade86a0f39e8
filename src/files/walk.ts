import { readdirSync, statSync, type BigIntStats } from "node:fs";
import { join } from "node:path";

export const STANDARD_INPUT = "-";

/** A file to read, or a path that could not be looked at. */
export type Found = { readonly path: string; readonly stats?: BigIntStats; readonly error?: unknown };

const EXTENSION = /\.(?:ya?ml|json)$/i;

/**
 * The files that some paths stand for, each once. A file that is named is taken whatever its name. A folder gives its
 * JSON and YAML files at any depth, sorted, without hidden entries, which a mounted ConfigMap's `..data` is one of.
 */
export function findFiles(paths: readonly string[]): Found[] {
  const seen = new Set<string>();
  return [...new Set(paths)].flatMap((path) => (path === STANDARD_INPUT ? [{ path }] : visit(path, true, seen)));
}

function visit(path: string, named: boolean, seen: Set<string>): Found[] {
  const wanted = named || EXTENSION.test(path);
  let stats: BigIntStats;
  try {
    stats = statSync(path, { bigint: true });
  } catch (error) {
    return wanted ? [{ path, error }] : [];
  }
  // A pipe is read only if it is named, as in `-t <(helm template .)`: one found in a folder could block for ever.
  if (!stats.isDirectory() && !(named || (wanted && stats.isFile()))) return [];
  // Some network file systems give every file the inode 0.
  const identity = stats.ino === 0n ? path : `${stats.dev}:${stats.ino}`;
  if (seen.has(identity)) return [];
  seen.add(identity);
  return stats.isDirectory() ? visitFolder(path, seen) : [{ path, stats }];
}

function visitFolder(folder: string, seen: Set<string>): Found[] {
  try {
    const names = readdirSync(folder).filter((name) => !name.startsWith("."));
    return names.sort().flatMap((name) => visit(join(folder, name), false, seen));
  } catch (error) {
    return [{ path: folder, error }];
  }
}
