/**
 * The router's patterns for a configured path, which is text: none of its characters is a wildcard. There can be two,
 * since clients differ in whether they escape characters such as [ and |. `pattern` is added to each as it is.
 */
export function literalPath(path: string, pattern = ''): string[] {
  const spellings = new Set([path, encodeURI(path)]);
  return [...spellings].map((spelling) => spelling.replace(/[^\w/%-]/gu, '\\$&') + pattern);
}
