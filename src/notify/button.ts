import type { Link } from '../store/values.ts';
import type { Alert } from './backend.ts';
import { NotConfirmed } from './transport/not-confirmed.ts';

/** What providers answer to a request that is malformed or too large. Nothing has been sent then. */
const BAD_REQUEST = [400, 413, 422];

/** Sends with the alert's link as a button, and without if the provider refuses that: it must not cost the alert. */
export async function withButton<T>({ link }: Alert, send: (link?: Link) => Promise<T>): Promise<T> {
  try {
    return await send(link);
  } catch (error) {
    const refused = error instanceof NotConfirmed && error.reason === 'rejected' && BAD_REQUEST.includes(error.status);
    if (link && refused) return send();
    throw error;
  }
}
