import { lookalikeIn } from './lookalikes.ts';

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

/** What a name has that is easily missed on a screen. */
function unseenIn(name: string): string | undefined {
  return lookalikeIn(name) ?? (name === name.trim() ? undefined : 'a space at its start or end');
}

function offer(wrong: string, known: string[]): string {
  const plain = (name: string): string => name.slice(0, 64).toLowerCase().replace(/[-_ ]/g, '');
  const [best] = known
    .map((name) => ({ name, away: distance(plain(wrong), plain(name)) }))
    .sort((a, b) => a.away - b.away);
  if (!best) return 'There are none yet.';
  if (best.away > Math.max(2, wrong.length / 4)) return `Choose from: ${known.slice(0, 30).join(', ')}.`;
  const unseen = unseenIn(best.name);
  return `Did you mean ${best.name}?${unseen ? ` That name has ${unseen}.` : ''}`;
}

/** Offers the nearest of `known`, or else lists them. Says so where the difference cannot be seen. */
export function suggest(wrong: string, known: string[]): string {
  const unseen = unseenIn(wrong);
  return `${unseen ? `It has ${unseen}. ` : ''}${offer(wrong, known)}`;
}
