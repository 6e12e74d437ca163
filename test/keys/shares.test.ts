import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Failure } from '../../src/util/errors.ts';
import { formatShare, parseShare } from '../../tools/keys/share.ts';
import { ShareCollector, splitSecret } from '../../tools/keys/shares.ts';

const vectors = JSON.parse(readFileSync(new URL('../fixtures/shares-v1.json', import.meta.url), 'utf8'));

async function recover(lines) {
  const collector = new ShareCollector();
  for (const [i, line] of lines.entries()) collector.add({ ...parseShare(line, `line ${i}`), name: `line ${i}` });
  const recovered = await collector.recover();
  if (!recovered) throw new Failure(collector.explainFailure());
  return Buffer.from(recovered.secret);
}

const edge = fc.array(fc.constantFrom(0, 10, 13, 32, 0x80), { maxLength: 6 });
const secrets = fc
  .tuple(edge, fc.uint8Array({ maxLength: 40 }), edge)
  .map((parts) => Buffer.concat(parts.map((part) => Buffer.from(part))))
  .filter((secret) => secret.length > 0);
/** A secret, a threshold, a count, and that many share numbers in some order. */
const splits = fc.integer({ min: 2, max: 7 }).chain((count) =>
  fc.record({
    secret: secrets,
    count: fc.constant(count),
    threshold: fc.integer({ min: 2, max: count }),
    order: fc.shuffledSubarray([...Array(count).keys()], { minLength: count }),
  }),
);
const forAll = (extra, check, numRuns = 200) => {
  const run = async ({ secret, threshold, count, order }, value) => {
    const lines = await splitSecret(secret, threshold, count);
    await check({ secret, threshold, lines: order.map((i) => lines[i]) }, value);
  };
  return fc.assert(fc.asyncProperty(splits, extra, run), { seed: 6, numRuns });
};

test('any k shares, or more, give the exact bytes', () =>
  forAll(fc.nat(2), async ({ secret, threshold, lines }, more) => {
    expect(await recover(lines.slice(0, threshold + more))).toEqual(secret);
  }));

test('fewer than k give an error, even when they claim to be enough', () =>
  forAll(fc.nat(), async ({ threshold, lines }, n) => {
    const few = lines.slice(0, 1 + (n % (threshold - 1)));
    await expect(recover(few)).rejects.toThrow(`Too few shares: ${few.length} of the ${threshold} needed`);
    const claiming = few.map((line) => formatShare({ ...parseShare(line, ''), threshold: few.length }));
    await expect(recover(claiming)).rejects.toThrow(Failure);
  }));

const character = fc.oneof(
  fc.constantFrom(...'0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ _'),
  fc.string({ unit: 'binary', maxLength: 1 }),
);

test('one character changed, added or dropped gives the right bytes, or an error that names the share', () =>
  forAll(fc.tuple(fc.nat(), fc.nat(1), character), async ({ secret, threshold, lines }, [n, dropped, added]) => {
    const [first, ...rest] = lines.slice(0, threshold);
    const at = n % first.length;
    const result = await recover([first.slice(0, at) + added + first.slice(at + dropped), ...rest]).catch((e) => e);
    if (result instanceof Failure) expect(result.message).toMatch(/^line 0 (has a typo|has typos|is not a share)/);
    else expect(result).toEqual(secret);
  }));

test('a share altered under a new checksum never gives wrong bytes, and a spare share gets past it', () =>
  forAll(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 255 })), async ({ secret, threshold, lines }, [n, bits]) => {
    const share = parseShare(lines[0], '');
    share.data[n % share.data.length] ^= bits;
    const given = [formatShare(share), ...lines.slice(1)];
    const result = await recover(given.slice(0, threshold)).catch((error) => error);
    if (result instanceof Failure) expect(result.message).toMatch(/do not fit together/);
    else expect(result).toEqual(secret);
    if (lines.length > threshold) expect(await recover(given)).toEqual(secret);
  }));

test('points to the group of a typo', () => {
  const groups = vectors[0].shares[0].split(' ');
  for (const [i, group] of groups.entries()) {
    const typed = groups.with(i, `${group[0]}${group[1] === 'X' ? 'Y' : 'X'}${group.slice(2)}`).join(' ');
    expect(() => parseShare(typed, 'paper')).toThrow(`paper has a typo in group ${i + 1}.`);
  }
});

/** A reader written from the manual alone, which shares no code with the program. */
function byTheManual(lines) {
  const sha256 = (...parts) =>
    createHash('sha256')
      .update(Buffer.concat(parts.map((p) => Buffer.from(p))))
      .digest();
  const decode = (text) => {
    const bits = [...text].map((c) => '0123456789ABCDEFGHJKMNPQRSTVWXYZ'.indexOf(c).toString(2).padStart(5, '0'));
    return Buffer.from(
      bits
        .join('')
        .match(/.{8}/g)
        .map((byte) => Number.parseInt(byte, 2)),
    );
  };
  const times = (a, b) => (b === 0 ? 0 : (b & 1 ? a : 0) ^ times((a << 1) ^ (a & 0x80 ? 0x11b : 0), b >> 1));
  const over = (a, b) => [...Array(256).keys()].find((q) => times(q, b) === a);
  const texts = lines.map((line) => line.replaceAll(' ', ''));
  for (const text of texts) expect(decode(text.slice(-8))).toEqual(sha256(text.slice(0, -8)).subarray(0, 5));
  const points = texts.map((text) => decode(text.slice(20, -8)));
  const xs = points.map((point) => point.at(-1));
  const weights = xs.map((x) => xs.reduce((w, other) => (other === x ? w : times(w, over(other, other ^ x))), 1));
  const block = points[0].subarray(0, -1).map((_, i) => points.reduce((sum, y, j) => sum ^ times(y[i], weights[j]), 0));
  const secret = block.subarray(16, block.lastIndexOf(0x80));
  expect(block.subarray(0, 16)).toEqual(sha256(texts[0].slice(0, 16), secret).subarray(0, 16));
  return secret;
}

test.each(vectors)('opens the format 1 vector: $name', async ({ secret_hex, threshold, shares }) => {
  for (const lines of [shares.slice(0, threshold), shares.slice(-threshold)]) {
    expect((await recover(lines)).toString('hex')).toBe(secret_hex);
    expect(byTheManual(lines).toString('hex')).toBe(secret_hex);
  }
});

test('writes shares that a reader written from the manual opens', () =>
  forAll(
    fc.nat(),
    ({ secret, threshold, lines }) => expect(byTheManual(lines.slice(0, threshold))).toEqual(secret),
    30,
  ));
