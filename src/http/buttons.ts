import { randomUUID } from 'node:crypto';

const MAX_UNUSED = 1000;

/** A holder's button works once, so that a browser that sends its POST again releases nothing. */
export class Buttons {
  private readonly unused = new Set<string>();

  issue(keyId: string): string {
    const nonce = randomUUID();
    const [oldest = ''] = this.unused.add(`${keyId} ${nonce}`);
    if (this.unused.size > MAX_UNUSED) this.unused.delete(oldest);
    return nonce;
  }

  redeem(keyId: string, nonce: string | null): boolean {
    return this.unused.delete(`${keyId} ${nonce}`);
  }
}
