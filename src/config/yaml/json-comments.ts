// JSON with comments, as editors allow it. YAML's parser reads the rest of JSON, trailing commas included.

/** Unterminated strings and comments match too, which keeps the search linear in the size of the file. */
const STRING_OR_COMMENT = /"(?:[^"\\\n]+|\\.)*"?|\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g;

function isComment(match: string): boolean {
  return match.startsWith('//') || (match.startsWith('/*') && match.endsWith('*/'));
}

/** JSON with spaces in place of its comments, so that offsets do not change. Other YAML is left as it is. */
export function withoutJsonComments(text: string): string {
  if (!/^\s*[{/]/.test(text) || !/\/[/*]/.test(text)) return text;
  const skeleton = text.replace(STRING_OR_COMMENT, '').replace(/true|false|null/g, '');
  if (!/^\s*\{[\s\d{}[\],:.eE+-]*$/.test(skeleton)) return text;
  return text.replace(STRING_OR_COMMENT, (match) => (isComment(match) ? match.replace(/[^\n]/g, ' ') : match));
}
