import type { Link } from '../store/values.ts';
import { scrubber } from '../util/text.ts';
import type { Alert } from './backend.ts';
import { NotConfirmed } from './transport/not-confirmed.ts';

/** What providers answer to a request that is malformed or too large. Nothing has been sent then. */
const BAD_REQUEST = [400, 413, 422];

/** Sends the alert with its link as a button. If the provider refuses the request, sends it again without one. */
export async function withButton<T>({ link }: Alert, send: (link?: Link) => Promise<T>): Promise<T> {
  try {
    return await send(link);
  } catch (error) {
    const refused = error instanceof NotConfirmed && error.reason === 'rejected' && BAD_REQUEST.includes(error.status);
    if (link && refused) return send();
    throw error;
  }
}

/** A provider's error may quote the alert. A deny or check-in link ends in a token, which must not reach a log. */
export function withoutTokens(error: string, link: Link | undefined): string {
  if (!link?.post) return error;
  const tokens = [link.url, link.postUrl ?? ''].map((url) => url.slice(url.lastIndexOf('/') + 1));
  return scrubber(tokens)(error);
}
