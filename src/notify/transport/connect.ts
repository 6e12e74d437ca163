// Settings for every outgoing connection: the trusted CAs, and the timeout for each IP address of a host.
import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { SecureContext } from 'node:tls';

/**
 * Node gives up on an address after 250 ms and goes on to the next, so a distant server whose other address is
 * unreachable never connects. This leaves time for a lost first packet, which is sent again after a second.
 */
const ADDRESS_TIMEOUT_MS = 2500;

/** Where Debian and Alpine, Fedora, openSUSE, and the BSDs keep their CA certificates. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

export interface ConnectOptions {
  autoSelectFamilyAttemptTimeout: number;
  ca?: string;
  secureContext?: SecureContext;
}

let defaultCas: SecureContext | undefined;

/** A missing or unreadable source of CAs is skipped. */
function orNone(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}

function certificatesIn(file: string): string[] {
  return orNone(
    () => readFileSync(file, 'latin1').match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [],
  );
}

/** OpenSSL reads only those files of a folder that are named by a hash. */
function hashedFilesIn(folder: string): string[] {
  const names = orNone(() => readdirSync(folder)).filter((name) => /^[\da-f]{8}\.\d+$/.test(name));
  return names.map((name) => join(folder, name));
}

/** Node's CAs are fixed when it is built, while the system's get updates. */
function readDefaultCas(): SecureContext {
  const { createSecureContext, rootCertificates } = process.getBuiltinModule('node:tls');
  const { NODE_EXTRA_CA_CERTS = '', SSL_CERT_FILE = '', SSL_CERT_DIR = '' } = process.env;
  const files = [
    ...SYSTEM_BUNDLES,
    NODE_EXTRA_CA_CERTS,
    SSL_CERT_FILE,
    ...SSL_CERT_DIR.split(delimiter).flatMap(hashedFilesIn),
  ];
  const all = [...rootCertificates, ...files.flatMap(certificatesIn)];
  // Most are in both lists, with lines of different lengths, and parsing is what takes the time.
  const distinct = new Map(all.map((pem) => [pem.replace(/\s/g, ''), pem]));
  return createSecureContext({ ca: [...distinct.values()] });
}

/**
 * Options for `net.connect`, `tls.connect`, `https.request` or undici's `connect`. With `ca`, a secure connection
 * trusts only those CAs. Otherwise it trusts Node's and the system's, which are read on first use.
 */
export function connectOptions(secure: boolean, ca?: string): ConnectOptions {
  const options = { autoSelectFamilyAttemptTimeout: ADDRESS_TIMEOUT_MS };
  if (!secure) return options;
  if (ca) return { ...options, ca };
  defaultCas ??= readDefaultCas();
  return { ...options, secureContext: defaultCas };
}
