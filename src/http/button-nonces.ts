import { randomUUID } from 'node:crypto';

const MAX_UNUSED = 1000;

/** A holder's button works once, so that a browser that sends its POST again releases nothing. */
export class ButtonNonces {
  private readonly unused = new Set<string>();

  issue(keyId: string): string {
    const nonce = randomUUID();
    this.unused.add(`${keyId} ${nonce}`);
    if (this.unused.size > MAX_UNUSED) this.forgetOldest();
    return nonce;
  }

  redeem(keyId: string, nonce: string | null): boolean {
    return this.unused.delete(`${keyId} ${nonce}`);
  }

  private forgetOldest(): void {
    const [oldest] = this.unused;
    if (oldest) this.unused.delete(oldest);
  }
}
