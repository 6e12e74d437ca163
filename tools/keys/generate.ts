// Generates new keys from the system's random source.
import { generateKeyPairSync, randomBytes, randomInt } from 'node:crypto';

export interface Generated {
  text: string;
  /** Of an SSH key, the line for authorized_keys. Of an age key, its recipient. */
  public_key?: string;
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** Encodes each value as an SSH string: its length, and then its bytes. */
function strings(...values: (string | Buffer)[]): Buffer {
  return Buffer.concat(values.flatMap((value) => [uint32(Buffer.byteLength(value)), Buffer.from(value)]));
}

/** An Ed25519 key in OpenSSH's own format, without a passphrase. Node cannot export that format. */
function ssh(): Generated {
  const { d = '', x = '' } = generateKeyPairSync('ed25519').privateKey.export({ format: 'jwk' });
  const [seed, point] = [Buffer.from(d, 'base64url'), Buffer.from(x, 'base64url')];
  const publicPart = strings('ssh-ed25519', point);
  const check = randomBytes(4);
  const secret = Buffer.concat([check, check, publicPart, strings(Buffer.concat([seed, point]), 'emergency-access')]);
  const padding = Buffer.from([1, 2, 3, 4, 5, 6, 7].slice(0, (8 - (secret.length % 8)) % 8));
  const file = Buffer.concat([
    Buffer.from('openssh-key-v1\0'),
    strings('none', 'none', ''),
    uint32(1),
    strings(publicPart, Buffer.concat([secret, padding])),
  ]);
  const body = file.toString('base64').replace(/.{1,70}/g, '$&\n');
  return {
    text: `-----BEGIN OPENSSH PRIVATE KEY-----\n${body}-----END OPENSSH PRIVATE KEY-----\n`,
    public_key: `ssh-ed25519 ${publicPart.toString('base64')} emergency-access`,
  };
}

/** A pronounceable word of five letters, such as "dorum". It has 16 random bits. */
function word(): string {
  const letters = (i: number): string => (i % 2 ? 'aeou' : 'bdfghjkmnprstvwz');
  return Array.from({ length: 5 }, (_, i) => letters(i)[randomInt(letters(i).length)]).join('');
}

export async function generateAgeKey(): Promise<Generated> {
  const { generateX25519Identity, identityToRecipient } = await import('age-encryption');
  const text = await generateX25519Identity();
  return { text, public_key: await identityToRecipient(text) };
}

interface Generator {
  hint: string;
  make(): Generated | Promise<Generated>;
}

/** Only the SSH key ends in a line end, so that the others are the same bytes whether typed or piped. */
export const generators: ReadonlyMap<string, Generator> = new Map<string, Generator>([
  ['api', { hint: '256 bits as a token', make: () => ({ text: `ea_${randomBytes(32).toString('base64url')}` }) }],
  ['hex', { hint: '256 bits in hex', make: () => ({ text: randomBytes(32).toString('hex') }) }],
  ['passphrase', { hint: '128 bits as 8 words', make: () => ({ text: Array.from({ length: 8 }, word).join('-') }) }],
  ['ssh', { hint: 'an Ed25519 key for OpenSSH', make: ssh }],
  ['age', { hint: 'an age key, to which "pack" encrypts files of any size', make: generateAgeKey }],
]);
