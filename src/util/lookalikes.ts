// Characters that web pages, word processors and other keyboards put in place of those that were meant.

/** Any zero-width character, and any space except U+0020. For use inside a larger pattern, with the flag `u`. */
export const INVISIBLE = /(?:(?! )[\p{Zs}\p{Cf}\p{Zl}\p{Zp}])/u.source;

const LOOKALIKES: [RegExp, string][] = [
  [/[\u00a0\u2007\u202f]/, 'a no-break space'],
  [/(?! )[\p{Zs}\p{Zl}\p{Zp}]/u, 'an unusual space'],
  [/\p{Cf}/u, 'an invisible character'],
  [/[\u2018-\u201f\u00ab\u00bb]/, 'a curly quote'],
  [/[\u2010-\u2015\u2212]/, 'a typographic dash'],
  [/\uff1a/, 'a full-width colon'],
  [/[\uff0c\u3001]/, 'a full-width comma'],
  [/[\uff01-\uff5e\u3002]/, 'a full-width character'],
];

/** Names one such character in the text, as in "a no-break space (U+00A0)". */
export function lookalikeIn(text: string): string | undefined {
  for (const [form, name] of LOOKALIKES) {
    const code = form.exec(text)?.[0].codePointAt(0);
    if (code) return `${name} (U+${code.toString(16).toUpperCase().padStart(4, '0')})`;
  }
  return undefined;
}
