// Reads options that hold a host name, an IP address or an address range.
import { isIP, isIPv4 } from 'node:net';
import { domainToASCII } from 'node:url';
import { InvalidValue } from './invalid-value.ts';

/** Removes brackets and a final dot, and converts to ASCII. A single label keeps its dot, which disables DNS search. */
export function normaliseHost(text: string): string {
  const host = text.trim().replace(/^\[([^\]:]*:[^\]]*)\]$/, '$1');
  const isInternational = /^[\p{L}\p{M}\p{N}_.-]{1,253}$/u.test(host) && /\P{ASCII}/u.test(host);
  const ascii = (isInternational && domainToASCII(host)) || host;
  return ascii.replace(/^(localhost|[\w-]+(?:\.[\w-]+)+)\.$/i, '$1');
}

export function toHost(text: string): string | InvalidValue {
  const isName = !text.includes(':') && URL.canParse(`https://${text}`);
  return isName || isIP(text) ? text : new InvalidValue();
}

export function whyNoHost(text: string): string | undefined {
  const [, scheme, rest = text] = /^([a-z]+:\/\/)(.*)/i.exec(text) ?? [];
  if (rest.includes('@')) return 'Leave out the @ and what is before it.';
  const [, port] = /^(?:\[.*\]|[^:]*):(\d{1,5})\/?$/.exec(rest) ?? [];
  const extras = [scheme, port && `:${port}`].filter(Boolean);
  const tls = scheme?.toLowerCase() === 'smtps://' ? ' For smtps, write tls: implicit.' : '';
  return extras.length > 0 ? `Leave out ${extras.join(' and ')}.${tls}` : undefined;
}

/** Converts a mask such as 255.255.255.0 to 24. Anything else is unchanged, such as 0.0.0.0, which some routers read as a single address. */
function prefixLength(mask: string): string {
  if (!isIPv4(mask)) return mask;
  const bits = mask.split('.').map((byte) => Number(byte).toString(2).padStart(8, '0'));
  return /^(1+)0*$/.exec(bits.join(''))?.[1]?.length.toString() ?? mask;
}

export function normaliseNetwork(text: string): string {
  const [address = '', ...masks] = text
    .trim()
    .replace(/^\[([^\]]*)\](?=\/|$)/, '$1')
    .split('/');
  return [address.replace(/(?<=\d)\.$/, ''), ...masks.map(prefixLength)].join('/');
}

export function toNetwork(text: string): string | InvalidValue {
  const [address = '', bits = '1'] = text.split('/');
  const family = isIP(address);
  return family && /^\d+$/.test(bits) && Number(bits) <= (family === 4 ? 32 : 128) ? text : new InvalidValue();
}

const NO_NETWORK: [RegExp, string][] = [
  [/^localhost\.?$/i, 'For localhost, write 127.0.0.1 and "::1".'],
  [/^[\d.]*\*|^[\d.]+ ?- ?[\d.]+$/, 'Write a range with a slash, not with * or -.'],
  [/^\S+ +[\d:[]/, 'Put commas between several, and a slash before a mask.'],
  [/^(\d+\.){0,3}0\d+(\.|\/|$)/, 'Leave out zeros before a number, which some programs read as octal.'],
  [/:[\da-f]*%/i, 'Leave out the % and the zone after it.'],
  [/^(?=.*\p{L})[\p{L}\p{N}.-]+$/u, 'Host names are not looked up.'],
];

export function whyNoNetwork(text: string): string | undefined {
  return NO_NETWORK.find(([form]) => form.test(text))?.[1] ?? whyNoHost(text);
}
