// The build gives this to age-encryption in place of @noble/ciphers/chacha.js. It is the same cipher from Node's OpenSSL,
// which is several times as fast. `pack`, backups and large sealed keys spend most of their time in it.
import { createCipheriv, createDecipheriv } from 'node:crypto';

const TAG_BYTES = 16;

interface Cipher {
  /** Returns the ciphertext followed by its authentication tag. */
  encrypt(plain: Uint8Array): Uint8Array;
  /** Throws unless the tag is right. */
  decrypt(encrypted: Uint8Array): Uint8Array;
}

export function chacha20poly1305(key: Uint8Array, nonce: Uint8Array): Cipher {
  return {
    encrypt(plain) {
      const cipher = createCipheriv('chacha20-poly1305', key, nonce, { authTagLength: TAG_BYTES });
      return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
    },
    decrypt(encrypted) {
      const decipher = createDecipheriv('chacha20-poly1305', key, nonce, { authTagLength: TAG_BYTES });
      decipher.setAuthTag(encrypted.subarray(-TAG_BYTES));
      const plain = decipher.update(encrypted.subarray(0, -TAG_BYTES));
      decipher.final();
      return plain;
    },
  };
}
