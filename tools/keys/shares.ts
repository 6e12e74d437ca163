// Splitting a secret into shares, and putting it together again. This also runs in the recovery page.
import { sha256 } from '@noble/hashes/sha2.js';
import { concatBytes, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { combine, split } from 'shamir-secret-sharing';
import { Failure } from '../../src/util/errors.ts';
import { formatShare, inGroups, type Share, setHeader, toBase32 } from './share.ts';

export const MAX_SHARES = 255;
/** A share is twice as long as its secret, and has to fit in a key file. */
export const MAX_SECRET_BYTES = 500_000;
const DIGEST_BYTES = 16;
const END_MARK = 0x80;
/** When shares pass their checksums and still do not fit, this many choices among them are tried. */
const MAX_CHOICES = 1000;

function digest(header: string, secret: Uint8Array): Uint8Array {
  return sha256(concatBytes(utf8ToBytes(header), secret)).subarray(0, DIGEST_BYTES);
}

function equal(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

/** One line for each share. */
export async function splitSecret(secret: Uint8Array, threshold: number, count: number): Promise<string[]> {
  const set = toBase32(randomBytes(5));
  // With the end mark, and the byte that the library adds, a share's data is a multiple of five bytes.
  const zeros = new Uint8Array((5 - ((DIGEST_BYTES + secret.length + 2) % 5)) % 5);
  const shared = concatBytes(digest(setHeader({ set, threshold }), secret), secret, Uint8Array.of(END_MARK), zeros);
  const parts = await split(shared, count, threshold);
  return parts.map((data, i) => formatShare({ set, threshold, number: i + 1, data }));
}

function* choices<T>(items: T[], count: number): Generator<T[]> {
  if (count === 0) yield [];
  for (let last = count - 1; count > 0 && last < items.length; last++) {
    for (const rest of choices(items.slice(0, last), count - 1)) yield [...rest, items[last] as T];
  }
}

/** The library returns bytes for any shares at all: only the digest tells the secret from noise. */
async function open(header: string, shares: Share[]): Promise<Uint8Array | undefined> {
  const shared = await combine(shares.map(({ data }) => data)).catch(() => new Uint8Array());
  const secret = shared.subarray(DIGEST_BYTES, shared.lastIndexOf(END_MARK));
  return equal(digest(header, secret), shared.subarray(0, DIGEST_BYTES)) ? secret : undefined;
}

export interface NamedShare extends Share {
  /** Where it came from. */
  name: string;
}

export interface Recovered {
  secret: Uint8Array;
  from: NamedShare[];
}

export class RepeatedShare extends Failure {}

/** Shares as they come in, sorted by set. */
export class ShareCollector {
  private readonly sets = new Map<string, NamedShare[]>();

  /** Throws a Failure for a share that is there already. */
  add(share: NamedShare): void {
    const others = this.sets.get(setHeader(share)) ?? [];
    const twin = others.find(({ data }) => equal(data, share.data));
    if (twin) throw new RepeatedShare(`${share.name} repeats ${twin.name}: both are share ${share.number}.`);
    this.sets.set(setHeader(share), [...others, share]);
  }

  /** How many shares are here, and how many the first of them asks for. */
  get progress(): { count: number; needed: number } {
    const shares = [...this.sets.values()].flat();
    return { count: shares.length, needed: shares[0]?.threshold ?? 2 };
  }

  get mixed(): boolean {
    return this.sets.size > 1;
  }

  /** The secret of the first set that has enough shares which fit. */
  async recover(): Promise<Recovered | undefined> {
    for (const [header, shares] of this.sets) {
      let tries = 0;
      for (const from of choices(shares, shares[0]?.threshold ?? Infinity)) {
        const secret = await open(header, from);
        if (secret) return { secret, from };
        if (++tries >= MAX_CHOICES) break;
      }
    }
    return undefined;
  }

  /** Why there is no secret. */
  shortfall(): string {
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
