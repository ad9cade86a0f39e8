import type { Json, Path } from "./value.js";

/** A place in a text. Lines and columns count from 1; columns count code points. */
export interface SourceLocation {
  readonly file?: string;
  readonly line: number;
  readonly column: number;
  /** The whole line, to show under the message. */
  readonly text: string;
}

/** A place in a value. */
export interface Place {
  readonly path: Path;
  /** The key at the end of the path is meant, not its value. */
  readonly key?: boolean;
  /** A position inside the string at that place, in UTF-16 units of its decoded value. */
  readonly offset?: number;
}

/** A value, and if it came from text, the way back to it. */
export interface SourceDocument {
  readonly value: Json;
  /** A path that does not exist gives the place of its nearest parent. */
  readonly locate?: (place: Place) => SourceLocation;
}

/** One finding about something that a user wrote. */
export interface Diagnostic extends Partial<Place> {
  readonly severity: "error" | "warning";
  readonly message: string;
  /** What it is about, such as `ClusterTemplate default-limits`. */
  readonly subject?: string;
  /** The string that `offset` points into. It gets the caret when there is no `location`. */
  readonly expression?: string;
  readonly location?: SourceLocation;
}
