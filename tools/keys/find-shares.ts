// Finds shares inside other text, such as a quoted mail. This file only guesses where a share starts and ends, and
// parseShare then verifies its checksum. This also runs in the recovery page.

import {
  findTypo,
  HEADER,
  InvalidShare,
  leadingShare,
  MAX_TYPED_LENGTH,
  MIN_LENGTH,
  normalise,
  parseShare,
} from './share.ts';
import type { NamedShare } from './shares.ts';
import { asText, base64Answers, withoutMarkup } from './wrapping.ts';

/** A header with at most one typo. If the typo is in "EAS1", this matches only the last eight characters. */
const DAMAGED_HEADER = /EAS1(?:.{7,9}T\d{3}N\d{3}|.{8}T\d\d[\dN]|.{11,13}N\d{3})|T\d{3}N\d{3}/g;
/** The search for a typo is slow, so for each interpretation it tries only this many possible ends of the share. */
const ENDS_TRIED = 4;

/** A run of letters and digits. */
interface Word {
  typed: string;
  normalised: string;
  /** Its offsets in the string that all normalised words make when joined. */
  start: number;
  end: number;
  /** The characters between it and the next word. */
  gap: string;
}

function toWords(text: string): Word[] {
  let end = 0;
  return Array.from(text.matchAll(/([A-Za-z\d]+)([^A-Za-z\d]*)/g), ([, typed = '', gap = '']) => {
    const start = end;
    end += typed.length;
    return { typed, normalised: normalise(typed), start, end, gap };
  });
}

function join(words: Word[]): string {
  return words.map(({ normalised }) => normalised).join('');
}

/** The words between two offsets. A word that crosses either is cut there. */
function between(words: Word[], from: number, to: number): Word[] {
  return words
    .filter(({ start, end }) => end > from && start < to)
    .map((word) => {
      if (word.start >= from && word.end <= to) return word;
      const [start, end] = [Math.max(word.start, from), Math.min(word.end, to)];
      return { ...word, start, end, normalised: word.normalised.slice(start - word.start, end - word.start) };
    });
}

/** Splits the words at each offset, and drops those before the first. */
function splitAt(words: Word[], offsets: number[]): Word[][] {
  return offsets.map((from, i) => between(words, from, offsets[i + 1] ?? Infinity));
}

/** Drops a label at the start of each line, such as "2." or "Bo>" or the date in a log. */
function withoutLineLabels(words: Word[]): Word[] {
  const kept: Word[] = [];
  let lineStart = Infinity;
  for (const word of words) {
    kept.push(word);
    if (word.gap.includes('\n')) lineStart = kept.length;
    else if (/[:>\].)]/.test(word.gap)) kept.splice(lineStart);
  }
  return kept;
}

/** Other words may stand between a share's groups. This gives all words, those without labels, and those of 4 letters. */
function interpretations(words: Word[]): Word[][] {
  const others = [withoutLineLabels(words), words.filter(({ typed }) => typed.length === 4)];
  return [words, ...others.filter(({ length }) => length < words.length)];
}

/** The text up to each word at which a share with one typo could end, the most likely first. */
function possibleShares(words: Word[]): string[] {
  const ends: { line: string; score: number }[] = [];
  let line = '';
  for (const [i, { normalised, gap }] of words.entries()) {
    line += normalised;
    if (line.length > MAX_TYPED_LENGTH) break;
    // A valid length leaves 4 when divided by 8, and the typo may have added or dropped a character.
    if (line.length < MIN_LENGTH - 1 || ![3, 4, 5].includes(line.length % 8)) continue;
    const next = words[i + 1]?.typed ?? '';
    const nextLooksLikeData = /^(.{4}|.{12,})$/.test(next) && /\d|^[A-Z]+$/.test(next);
    const atBreak = next === '' || /[^ -]/.test(gap);
    ends.push({ line, score: (nextLooksLikeData ? 0 : 2) + (atBreak ? 1 : 0) });
  }
  return ends.sort((a, b) => b.score - a.score).map((end) => end.line);
}

/** The shares whose checksum is wrong. If possible, each is cut at an end that lets its typo be found. */
function damagedShares(words: Word[]): string[] {
  const offset = words[0]?.start ?? 0;
  const starts = Array.from(join(words).matchAll(DAMAGED_HEADER), ({ 0: found, index }) => {
    if (found.startsWith('EAS1')) return offset + index;
    const expected = offset + index - 12;
    return words.findLast(({ start }) => Math.abs(start - expected) <= 1)?.start ?? expected;
  });
  return splitAt(words, starts).map((share) => {
    const lines = interpretations(share).flatMap((candidate) => possibleShares(candidate).slice(0, ENDS_TRIED));
    return [...new Set(lines)].find(findTypo) ?? join(share);
  });
}

/** The valid share that the words begin with, if any, followed by the damaged shares after it. */
function sharesFromHeader(words: Word[]): string[] {
  for (const candidate of interpretations(words)) {
    const share = leadingShare(join(candidate));
    if (share) return [share, ...damagedShares(between(words, offsetAfter(candidate, share.length), Infinity))];
  }
  return damagedShares(words);
}

/** The offset that follows this many characters of the words. */
function offsetAfter(words: Word[], characters: number): number {
  let left = characters;
  for (const { start, end } of words) {
    if (left <= end - start) return start + left;
    left -= end - start;
  }
  return Infinity;
}

function separateShares(text: string): string[] {
  // The usual file holds one share and nothing else, and may have 200,000 groups.
  const whole = normalise(text);
  if (whole.startsWith('EAS1') && leadingShare(whole) === whole) return [whole];

  const plain = withoutMarkup(text.normalize('NFKC'));
  // Splitting a long text into words is slow, and pointless without anything like a header.
  if (normalise(plain.replace(/[^A-Za-z\d]+/g, '')).search(DAMAGED_HEADER) < 0) return [];
  const words = toWords(plain);
  const headers = Array.from(join(words).matchAll(new RegExp(HEADER, 'g')), ({ index }) => index);
  const before = between(words, 0, headers[0] ?? Infinity);
  return [...damagedShares(before), ...splitAt(words, headers).flatMap(sharesFromHeader)];
}

/** Each share in a text, or its error. A text without any share gives one error. `source` names the text in messages. */
export function findShares(text: string, source: string): (NamedShare | InvalidShare)[] {
  const answers = base64Answers(text).map(asText);
  const found = [text, ...answers].flatMap(separateShares);
  const lines = found.length > 0 ? found : [answers[0] ?? text];
  return lines.map((line, i) => {
    const name = lines.length > 1 ? `${source} (part ${i + 1})` : source;
    try {
      return { ...parseShare(line, name), name };
    } catch (error) {
      if (error instanceof InvalidShare) return error;
      throw error;
    }
  });
}
