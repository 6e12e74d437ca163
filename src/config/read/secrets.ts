import type { ConfigDocument } from '../document.ts';

/** What a server may repeat in place of the whole: an address's path and the tokens in it, a token less its prefix. */
function partsOf(value: string): string[] {
  const { pathname = '', search = '' } = URL.parse(value) ?? {};
  const parts = [...(pathname + search).split(/[/?&=]/), value.replace(/^(\d+:|whsec_)/, '')];
  // Plain words are left alone, or a path that ends in /emergency-access would blank that name everywhere.
  const tokens = parts.filter((part) => part.length >= 16 && /[\dA-Z]/.test(part));
  return pathname.length > 12 ? [pathname.slice(1), ...tokens] : tokens;
}

/** Has a value kept out of logs and errors. */
export function keepSecret({ secrets }: ConfigDocument, value: string): void {
  for (const one of [value, ...partsOf(value)]) secrets.add(one);
}
