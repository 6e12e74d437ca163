// Renders an alert as text that fits a provider's size limit.
import type { Alert } from './backend.ts';
import { reasonLine } from './reason.ts';

export interface Layout {
  /** In UTF-16 units, which is never less than a provider's count of characters. */
  limit: number;
  /** Measures the text, for a provider that counts in other units. */
  size?: (text: string) => number;
  /** Keeps text from being read as markup. What it adds counts towards the limit. */
  encode?: (text: string) => string;
  /** Replaces `encode` for the holder's reason, if `encode` lets some markup through. */
  encodeReason?: (text: string) => string;
  /** For a provider that has no field for the title. */
  withTitle?: boolean;
}

/** Shortens `text` until it fits, and marks the cut with an ellipsis. No character is split. */
function truncate(text: string, fits: (text: string) => boolean): string {
  if (fits(text)) return text;
  const characters = [...text];
  const start = (count: number): string => `${characters.slice(0, count).join('')}…`;
  let [low, high] = [0, characters.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (fits(start(middle))) low = middle;
    else high = middle;
  }
  return start(low);
}

/** The title within 250 characters, which every provider accepts. */
export function titleOf({ title }: Alert): string {
  return truncate(title, (text) => text.length <= 250);
}

/** The message, the facts and the reason. If they do not fit, the message is truncated, and then the reason. */
export function fit(alert: Alert, layout: Layout): string {
  const { limit, size = (text) => text.length, encode = String, encodeReason = encode, withTitle } = layout;
  const title = withTitle ? titleOf(alert) : '';
  const render = (message: string, reason = alert.reason): string => {
    const own = encode([title, message, alert.facts].filter(Boolean).join('\n\n'));
    return reason ? own + encodeReason(`\n\n${reasonLine(reason)}`) : own;
  };
  const fits = (text: string): boolean => size(text) <= limit;
  const message = truncate(alert.message, (text) => fits(render(text)));
  const reason = alert.reason && truncate(alert.reason, (text) => fits(render(message, text)));
  // With very long facts, there may be no room even for the label of the reason.
  return fits(render(message, reason)) ? render(message, reason) : render(message, '');
}

/** Applies one function to the URLs in a text and another to the rest, so that escaping does not break a link. */
export function aroundLinks(text: string, words: (text: string) => string, link: (url: string) => string): string {
  const parts = text.split(/(https?:\/\/(?:\[[\da-f:]+\])?[\w.~:/?#=&%+@-]*)/i);
  return parts.map((part, i) => (i % 2 ? link(part) : words(part))).join('');
}
