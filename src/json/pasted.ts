import type { Diagnostic } from "./diagnostic.js";

/** Spaces that look like the plain one, or like nothing, as web pages and word processors leave them. */
export const ODD_SPACE = /(?! )[\p{Zs}\u200b]/u;

/** The end of a message about a character that came with pasted text, or nothing. */
export function pastedAdvice(character: string): string {
  if (/[‘’“”]/.test(character)) return "; this is a typographic quote, so type a straight one";
  if (!ODD_SPACE.test(character)) return "";
  const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  return `; U+${code} only looks like a space, so type a plain one`;
}

/** A syntax error, with its likely cause if its line shows signs of having been pasted. */
export function explainPasted(diagnostic: Diagnostic): Diagnostic {
  const { location, message } = diagnostic;
  if (location === undefined) return diagnostic;
  if (/^\s*```/.test(location.text))
    return { ...diagnostic, message: "this is a Markdown code fence; remove the line" };
  const characters = Array.from(location.text);
  const space = characters.findIndex((character) => ODD_SPACE.test(character));
  // Inside quotes such a space is just text.
  const at = space >= 0 && !/["']/.test(characters.slice(0, space).join("")) ? space : location.column - 1;
  return {
    ...diagnostic,
    message: message + pastedAdvice(characters[at] ?? ""),
    location: { ...location, column: at + 1 },
  };
}
