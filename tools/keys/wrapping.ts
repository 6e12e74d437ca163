// Undoing what JSON, mail and web pages do to a text that they carry. This also runs in the recovery page.
import { decodeText } from '../../src/util/text.ts';

/** A daemon's answer for a key that is not UTF-8. */
const BASE64_ANSWER = /"key_part":\s*"([A-Za-z\d+/=\s]+)"(?=[^{}]*"encoding":\s*"base64")/g;
const LINE_ENDS = /\\+[nr]|<br\s*\/?>|[=%]0[AD]/g;
const TAGS = /<\/?[a-z][a-z\d]{0,9}(\s+[\w-]+=[^<>]{0,500})?>/gi;
const SPACES = /\\+t|&#?\w{2,6};|[=%](20|09|3D|A0|C2[=%]A0)/g;
const CODE_POINTS = /\\+u([\da-fA-F]{4})/g;

/** Any bytes as text. What is looked for is ASCII, so the words around it may be in any old code page. */
export function asText(bytes: Uint8Array): string {
  return decodeText(bytes) ?? new TextDecoder('latin1').decode(bytes).replace(/\r\n?/g, '\n');
}

/** Undefined if it is not base64. White space does not matter. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return undefined;
  }
}

/** The keys of the daemons' answers in a text, where they are in base64. */
export function base64Answers(text: string): Uint8Array[] {
  return [...text.matchAll(BASE64_ANSWER)].flatMap(([, key = '']) => fromBase64(key) ?? []);
}

/** Without the escapes and tags whose letters and digits would pass for content. */
export function withoutMarkup(text: string): string {
  const unescaped = text.replace(CODE_POINTS, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return unescaped.replace(LINE_ENDS, '\n').replace(TAGS, ' ').replace(SPACES, ' ');
}
