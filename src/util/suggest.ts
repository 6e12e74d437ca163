import { lookalikeIn } from './lookalikes.ts';

/** The Levenshtein distance. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (const [i, letter] of [...a].entries()) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + Number(letter !== b[j]), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

/** Describes a character in the name that is easy to miss on a screen. */
function hiddenCharacterIn(name: string): string | undefined {
  return lookalikeIn(name) ?? (name === name.trim() ? undefined : 'a space at its start or end');
}

function offer(wrong: string, known: string[]): string {
  const plain = (name: string): string => name.slice(0, 64).toLowerCase().replace(/[-_ ]/g, '');
  const [best] = known
    .map((name) => ({ name, away: distance(plain(wrong), plain(name)) }))
    .sort((a, b) => a.away - b.away);
  if (!best) return 'There are none yet.';
  if (best.away > Math.max(2, wrong.length / 4)) return `Choose from: ${known.slice(0, 30).join(', ')}.`;
  const hidden = hiddenCharacterIn(best.name);
  return `Did you mean ${best.name}?${hidden ? ` That name has ${hidden}.` : ''}`;
}

/** Suggests the closest of the `known` names, or else lists them. It points out a difference that is invisible. */
export function suggest(wrong: string, known: string[]): string {
  const hidden = hiddenCharacterIn(wrong);
  return `${hidden ? `It has ${hidden}. ` : ''}${offer(wrong, known)}`;
}
