/**
 * Turns a configured path into router patterns in which no character is a wildcard. There can be two, because only some
 * clients percent-encode characters such as [ and |. `pattern` is appended to each without escaping.
 */
export function literalPath(path: string, pattern = ''): string[] {
  const spellings = new Set([path, encodeURI(path)]);
  return [...spellings].map((spelling) => spelling.replace(/[^\w/%-]/gu, '\\$&') + pattern);
}
