import { didYouMean } from "../../json/index.js";
import type { Library } from "./declare.js";

/** A name is that of a library, a function or a macro. An operator goes by its function's name, such as `_+_`. */
export interface Subset {
  /** Keep only these. */
  readonly include?: readonly string[];
  /** Leave these out. */
  readonly exclude?: readonly string[];
  /** With `false`, leave out every macro of every library, and so every loop. */
  readonly macros?: boolean;
}

export function subsetOf(libraries: readonly Library[], { include, exclude = [], macros = true }: Subset): Library[] {
  const known = libraries
    .flatMap((library) => [library, ...(library.functions ?? []), ...(library.macros ?? [])])
    .map(({ name }) => name);
  // A misspelt name would leave in the very thing that was to be forbidden.
  const unknown = [...(include ?? []), ...exclude].find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new TypeError(`there is no library, function or macro '${unknown}'${didYouMean(unknown, known)}`);
  return libraries
    .filter(({ name }) => !exclude.includes(name))
    .map((library) => {
      const whole = include === undefined || include.includes(library.name);
      const kept = ({ name }: { name: string }): boolean =>
        (whole || include.includes(name)) && !exclude.includes(name);
      const parts = { functions: library.functions?.filter(kept), macros: macros ? library.macros?.filter(kept) : [] };
      return whole ? { ...library, ...parts } : { name: library.name, ...parts };
    });
}
