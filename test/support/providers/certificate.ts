import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}
const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'));
const [COMMON_NAME, ALT_NAMES, ECDSA_SHA256] = ['550403', '551d11', '2a8648ce3d040302'].map(oid);

/** A CA is looked up by its name, so each has its own. */
let made = 0;

/** A self-signed certificate for `names` and, by default, 127.0.0.1. `cert` also serves as its own `ca_file`. */
export function makeCertificate({ names = ['localhost'], addresses = [[127, 0, 0, 1]], expired = false } = {}) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const subject = sequence(der(0x31, sequence(COMMON_NAME, der(0x0c, `stand-in ${++made}`))));
  const alternatives = sequence(...names.map((name) => der(0x82, name)), ...addresses.map((ip) => der(0x87, ip)));
  const body = sequence(
    der(0xa0, der(0x02, [2])),
    der(0x02, [1]),
    sequence(ECDSA_SHA256),
    subject,
    sequence(der(0x17, '200101000000Z'), expired ? der(0x17, '210101000000Z') : der(0x18, '99991231235959Z')),
    subject,
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(sequence(ALT_NAMES, der(0x04, alternatives)))),
  );
  const signed = sequence(body, sequence(ECDSA_SHA256), der(0x03, [0], sign('sha256', body, privateKey)));
  return { cert: new X509Certificate(signed).toString(), key: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
}
