/** What `unset()` expands to: the merge deletes the field that holds it. */
export const UNSET: unique symbol = Symbol("unset");

/** The expansion of a mutation: JSON that may also say `unset()`. What was left out is already gone. */
export type Overlay = null | boolean | number | bigint | string | typeof UNSET | Overlay[] | OverlayObject;

export interface OverlayObject {
  [key: string]: Overlay;
}
