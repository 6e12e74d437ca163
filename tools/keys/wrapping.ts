// Removes the encodings that JSON, mail and HTML add to a text. This also runs in the recovery page.
import { decodeText } from '../../src/util/text.ts';

/** A daemon's answer for a key that is not UTF-8. */
const BASE64_ANSWER = /"key_part":\s*"([A-Za-z\d+/=\s]+)"(?=[^{}]*"encoding":\s*"base64")/g;
const LINE_ENDS = /\\+[nr]|<br\s*\/?>|[=%]0[AD]/g;
const TAGS = /<\/?[a-z][a-z\d]{0,9}(\s+[\w-]+=[^<>]{0,500})?>/gi;
const SPACES = /\\+t|&#?\w{2,6};|[=%](20|09|3D|A0|C2[=%]A0)/g;
const CODE_POINTS = /\\+u([\da-fA-F]{4})/g;

/** Decodes any bytes, falling back on Latin-1. Shares and age keys are ASCII, so the real code page does not matter. */
export function asText(bytes: Uint8Array): string {
  return decodeText(bytes) ?? new TextDecoder('latin1').decode(bytes).replace(/\r\n?/g, '\n');
}

/** Returns undefined if the text is not base64. White space is ignored. */
export function fromBase64(text: string): Uint8Array<ArrayBuffer> | undefined {
  try {
    const binary = atob(text);
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
    return bytes;
  } catch {
    return undefined;
  }
}

/** Decodes the key in each of the daemon's JSON answers in a text, if that key is in base64. */
export function base64Answers(text: string): Uint8Array[] {
  return [...text.matchAll(BASE64_ANSWER)].flatMap(([, key = '']) => fromBase64(key) ?? []);
}

/** Removes escapes and tags, whose letters and digits could be mistaken for part of a share. */
export function withoutMarkup(text: string): string {
  const unescaped = text.replace(CODE_POINTS, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return unescaped.replace(LINE_ENDS, '\n').replace(TAGS, ' ').replace(SPACES, ' ');
}
