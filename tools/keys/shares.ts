// Splits a secret into shares, and combines them again. This also runs in the recovery page.
import { sha256 } from '@noble/hashes/sha2.js';
import { concatBytes, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { combine, split } from 'shamir-secret-sharing';
import { Failure } from '../../src/util/errors.ts';
import { formatShare, inGroups, type Share, setHeader, toBase32 } from './share.ts';

export const MAX_SHARES = 255;
export const MAX_SECRET_BYTES = 500_000;
/** Splitting takes one multiplication for each byte, share and coefficient. This many take a few seconds. */
export const MAX_MULTIPLICATIONS = 50_000_000;
const DIGEST_BYTES = 16;
const END_MARK = 0x80;
/** If shares have valid checksums and still give a wrong digest, up to this many combinations of them are tried. */
const MAX_COMBINATIONS = 1000;

function digest(header: string, secret: Uint8Array): Uint8Array {
  return sha256(concatBytes(utf8ToBytes(header), secret)).subarray(0, DIGEST_BYTES);
}

function equal(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

/** The size of the largest secret that can be split this way, and combined again, in reasonable time. */
export function maxSecretBytes(threshold: number, count: number): number {
  return Math.min(MAX_SECRET_BYTES, Math.floor(MAX_MULTIPLICATIONS / (threshold * count)));
}

/** Returns one line of text for each share. */
export async function splitSecret(secret: Uint8Array, threshold: number, count: number): Promise<string[]> {
  const set = toBase32(randomBytes(5));
  // With the end mark, and the byte that the library adds, a share's data is a multiple of five bytes.
  const zeros = new Uint8Array((5 - ((DIGEST_BYTES + secret.length + 2) % 5)) % 5);
  const shared = concatBytes(digest(setHeader({ set, threshold }), secret), secret, Uint8Array.of(END_MARK), zeros);
  const parts = await split(shared, count, threshold);
  return parts.map((data, i) => formatShare({ set, threshold, number: i + 1, data }));
}

function* combinations<T>(items: T[], count: number): Generator<T[]> {
  if (count === 0) yield [];
  for (let last = count - 1; count > 0 && last < items.length; last++) {
    for (const rest of combinations(items.slice(0, last), count - 1)) yield [...rest, items[last] as T];
  }
}

/** The library returns bytes for any shares, even wrong ones. Only the digest shows whether they are the secret. */
async function combineAndVerify(header: string, shares: Share[]): Promise<Uint8Array | undefined> {
  const shared = await combine(shares.map(({ data }) => data)).catch(() => new Uint8Array());
  const secret = shared.subarray(DIGEST_BYTES, shared.lastIndexOf(END_MARK));
  return equal(digest(header, secret), shared.subarray(0, DIGEST_BYTES)) ? secret : undefined;
}

export interface NamedShare extends Share {
  /** Where it came from, for messages. */
  name: string;
}

export interface Recovered {
  secret: Uint8Array;
  from: NamedShare[];
}

export class RepeatedShare extends Failure {}

/** Collects shares as they are given, grouped by set. */
export class ShareCollector {
  private readonly sets = new Map<string, NamedShare[]>();

  /** Throws a RepeatedShare if this share was added before. */
  add(share: NamedShare): void {
    const others = this.sets.get(setHeader(share)) ?? [];
    const same = others.find(({ data }) => equal(data, share.data));
    if (same) throw new RepeatedShare(`${share.name} repeats ${same.name}: both are share ${share.number}.`);
    this.sets.set(setHeader(share), [...others, share]);
  }

  /** How many shares were added, and the threshold of the first. */
  get progress(): { count: number; needed: number } {
    const shares = [...this.sets.values()].flat();
    return { count: shares.length, needed: shares[0]?.threshold ?? 2 };
  }

  get mixed(): boolean {
    return this.sets.size > 1;
  }

  /** The secret of the first set that has enough valid shares. */
  async recover(): Promise<Recovered | undefined> {
    for (const [header, shares] of this.sets) {
      let tries = 0;
      for (const from of combinations(shares, shares[0]?.threshold ?? Infinity)) {
        const secret = await combineAndVerify(header, from);
        if (secret) return { secret, from };
        if (++tries >= MAX_COMBINATIONS) break;
      }
    }
    return undefined;
  }

  /** Explains why `recover` gave no secret. */
  explainFailure(): string {
    const sets = [...this.sets.values()].map((shares) => {
      const [{ set, threshold }] = shares as [NamedShare];
      const names = shares.map(({ name }) => name).join(', ');
      return { threshold, count: shares.length, names, id: inGroups(set) };
    });
    const [first] = sets;
    if (!first) return 'Too few shares: there is no usable one.';
    if (this.mixed) {
      const lines = sets.map(({ id, names, threshold }) => `\n  set ${id} (needs ${threshold}): ${names}`);
      return `The shares are mixed: they come from different splits.${lines.join('')}`;
    }
    const { threshold, count, names } = first;
    return count < threshold
      ? `Too few shares: ${count} of the ${threshold} needed (${names}).`
      : `The shares do not fit together (${names}): at least one was altered. Try others of the set.`;
  }
}
