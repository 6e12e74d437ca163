import proxyAddr from 'proxy-addr';

/** Returns a test of whether an address lies in any of the ranges. IPv4 also matches in its IPv6 spelling. */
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
