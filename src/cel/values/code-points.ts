// CEL counts a string in code points and JavaScript in UTF-16 units. Without a surrogate the two agree.

const SURROGATE = /[\ud800-\udfff]/;

function widthAt(text: string, offset: number): number {
  return text.codePointAt(offset)! > 0xffff ? 2 : 1;
}

export function countCodePoints(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let offset = 0; offset < text.length; offset += widthAt(text, offset)) count++;
  return count;
}

/** Where the code point with this index starts. Past the end of the text, the result is too. */
export function offsetOfCodePoint(text: string, index: number): number {
  if (index > text.length || !SURROGATE.test(text)) return index;
  let offset = 0;
  for (let i = 0; i < index; i++) offset += offset < text.length ? widthAt(text, offset) : 1;
  return offset;
}
