// Finding shares in the text around them. All of this is guesswork about where a share is: whether it is one is for
// its checksum to say, in parseShare. This also runs in the recovery page.

import { Failure } from '../../src/util/errors.ts';
import { findTypo, HEADER, LONGEST_TYPED, leadingShare, normalise, parseShare, SHORTEST } from './share.ts';
import type { NamedShare } from './shares.ts';
import { asText, base64Answers, withoutMarkup } from './wrapping.ts';

/** A header with at most one typo. Where that is in "EAS1", only the last eight characters are matched. */
const DAMAGED_HEADER = /EAS1(?:.{7,9}T\d{3}N\d{3}|.{8}T\d\d[\dN]|.{11,13}N\d{3})|T\d{3}N\d{3}/g;
/** The search for a typo is slow, so it tries only this many places where the share may end, for each reading. */
const ENDS_TRIED = 4;

/** A run of letters and digits. */
interface Word {
  typed: string;
  normalised: string;
  /** Where it starts and ends, with all words normalised and joined. */
  start: number;
  end: number;
  /** What parts it from the next word. */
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

/** The words from one place up to another, cut to fit. */
function between(words: Word[], from: number, to: number): Word[] {
  return words
    .filter(({ start, end }) => end > from && start < to)
    .map((word) => {
      if (word.start >= from && word.end <= to) return word;
      const [start, end] = [Math.max(word.start, from), Math.min(word.end, to)];
      return { ...word, start, end, normalised: word.normalised.slice(start - word.start, end - word.start) };
    });
}

/** Cuts before each of the places, and drops what is before the first. */
function cutAt(words: Word[], places: number[]): Word[][] {
  return places.map((from, i) => between(words, from, places[i + 1] ?? Infinity));
}

/** For a share whose lines each have a label, such as "2." or "Bo>" or the date in a log. */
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

/** The ways to read the words that follow a share's start: other words may stand between its groups. */
function readings(words: Word[]): Word[][] {
  const others = [withoutLineLabels(words), words.filter(({ typed }) => typed.length === 4)];
  return [words, ...others.filter(({ length }) => length < words.length)];
}

/** The words up to each place where a share with one typo could end, the likeliest first. */
function possibleShares(words: Word[]): string[] {
  const ends: { line: string; odds: number }[] = [];
  let line = '';
  for (const [i, { normalised, gap }] of words.entries()) {
    line += normalised;
    if (line.length > LONGEST_TYPED) break;
    if (line.length < SHORTEST - 1 || ![3, 4, 5].includes(line.length % 8)) continue;
    const next = words[i + 1]?.typed ?? '';
    const goesOn = /^(.{4}|.{12,})$/.test(next) && /\d|^[A-Z]+$/.test(next);
    ends.push({ line, odds: Number(!goesOn) * 2 + Number(next === '' || /[^ -]/.test(gap)) });
  }
  return ends.sort((a, b) => b.odds - a.odds).map((end) => end.line);
}

/** Each share that has no fitting checksum, cut where its typo can be named if there is such a place. */
function damagedShares(words: Word[]): string[] {
  const offset = words[0]?.start ?? 0;
  const starts = Array.from(join(words).matchAll(DAMAGED_HEADER), ({ 0: found, index }) => {
    if (found.startsWith('EAS1')) return offset + index;
    const expected = offset + index - 12;
    return words.findLast(({ start }) => Math.abs(start - expected) <= 1)?.start ?? expected;
  });
  return cutAt(words, starts).map((share) => {
    const lines = readings(share).flatMap((reading) => possibleShares(reading).slice(0, ENDS_TRIED));
    return [...new Set(lines)].find(findTypo) ?? join(share);
  });
}

/** The share that the words begin with, and then any damaged ones. */
function sharesFromHeader(words: Word[]): string[] {
  for (const reading of readings(words)) {
    const share = leadingShare(join(reading));
    if (share) return [share, ...damagedShares(between(words, endOf(reading, share.length), Infinity))];
  }
  return damagedShares(words);
}

/** The place after so many characters of the words. */
function endOf(words: Word[], characters: number): number {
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

  const words = toWords(withoutMarkup(text.normalize('NFKC')));
  const headers = Array.from(join(words).matchAll(new RegExp(HEADER, 'g')), ({ index }) => index);
  const before = between(words, 0, headers[0] ?? Infinity);
  return [...damagedShares(before), ...cutAt(words, headers).flatMap(sharesFromHeader)];
}

/** Each share in a text, or what is wrong with it. A text without any gives one Failure. Names begin with `place`. */
export function findShares(text: string, place: string): (NamedShare | Failure)[] {
  const answers = base64Answers(text).map(asText);
  const found = [text, ...answers].flatMap(separateShares);
  const lines = found.length > 0 ? found : [answers[0] ?? text];
  return lines.map((line, i) => {
    const name = lines.length > 1 ? `${place} (part ${i + 1})` : place;
    try {
      return { ...parseShare(line, name), name };
    } catch (error) {
      if (error instanceof Failure) return error;
      throw error;
    }
  });
}
