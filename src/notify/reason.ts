// The reason that a holder gives for a request. Anybody with the password can write it, so it is never trusted.
import { oneLine } from '../util/text.ts';

/** In characters. */
export const MAX_REASON_LENGTH = 200;

/** How alerts, pages and commands introduce a reason. */
export const REASON_LABEL = "Reason (the asker's words, unverified)";

/** One line with single spaces, or undefined if that is empty. A reason that is too long stays too long. */
export function normaliseReason(text: string): string | undefined {
  const spaced = text.replace(/[\s\p{Cc}\p{Cf}\u115f\u1160\u2800\u3164\uffa0]+/gu, ' ');
  return oneLine(spaced, MAX_REASON_LENGTH + 1) || undefined;
}

export function isReasonTooLong(reason: string): boolean {
  return [...reason].length > MAX_REASON_LENGTH;
}

/** Phones and mail programs turn URLs and bare host names into links, even in plain text, unless they are defanged. */
const LINK_PARTS = [
  /(?<=[a-z][\w+-]*):(?=[^\s\p{P}]|[/@#!])|:(?=\/\/)/giu, // The colon of a scheme.
  /(?<=\S)\.(?=[\p{L}\p{M}]{2})|[\u3002\uff0e\uff61](?=[a-z]{2})/giu, // The dot before a domain.
  /(?<=\d+\.\d+\.\d+)\.(?=\d)/g, // The last dot of an IPv4 address.
];

/** The reason as an alert shows it: links are defanged, and no quotation mark in it can seem to end it. */
export function defang(reason: string): string {
  const withoutLinks = LINK_PARTS.reduce((text, part) => text.replace(part, '[$&]'), reason);
  return withoutLinks.replace(/["\u201c-\u201f\u2033\uff02]/g, "'");
}

/** The last line of an alert, for a reason that has been defanged. */
export function reasonLine(reason: string): string {
  return `${REASON_LABEL}: "${reason}"`;
}
