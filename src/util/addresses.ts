import { isIPv4, isIPv6, SocketAddress } from 'node:net';
import proxyAddr from 'proxy-addr';

/** Returns a test of whether an address lies in any of the ranges. An IPv4-mapped IPv6 address matches too. */
export function inRanges(ranges: string[]): (address: string) => boolean {
  // proxy-addr refuses /0, which is the same as its two halves.
  const halves = (range: string): string[] =>
    range.includes(':') ? ['::/1', '8000::/1'] : ['0.0.0.0/1', '128.0.0.0/1'];
  const test = proxyAddr.compile(ranges.flatMap((range) => (/\/0+$/.test(range) ? halves(range) : range)));
  return (address) => test(address, 0);
}

/** Takes a host name or an address, with or without brackets. */
export function isLoopback(host: string): boolean {
  return host.toLowerCase() === 'localhost' || inRanges(['loopback'])(host.replace(/^\[|\]$/g, ''));
}

/** An IP address in canonical form, without port, brackets or zone. Undefined if the text is not an address. */
export function parseAddress(text: string): string | undefined {
  if (isIPv4(text)) return text;
  const bare = text.replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3').replace(/%.*/, '');
  if (!isIPv6(bare)) return isIPv4(bare) ? bare : undefined;
  return new SocketAddress({ address: bare, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

/** What counts as one source: an IPv4 address, or an IPv6 /64, since one customer controls a whole /64. */
export function subnetOf(address: string): string {
  if (!address.includes(':')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return `${groups.slice(0, 4).join(':')}::/64`;
}
