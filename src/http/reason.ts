import { isUtf8 } from 'node:buffer';
import type { Context as Koa } from 'koa';
import { fold, looksGenerated } from '../auth/generated-logins.ts';
import { normaliseReason } from '../notify/reason.ts';
import { scrubber } from '../util/text.ts';
import type { HolderVisit } from './holder-login.ts';

/** A generated password also logs in with other letter case and separators. A text that has it so is redacted whole. */
function withoutPassword(text: string, password: string): string {
  const redacted = scrubber([password])(text);
  return looksGenerated(password) && fold(redacted).includes(fold(password)) ? '[secret]' : redacted;
}

/** The holder's reason, from the form field `reason` or else the header X-Reason. */
export function readReason(ctx: Koa, { fields, password }: HolderVisit): string | undefined {
  // Node reads a header as Latin-1, which is what some clients send. curl sends UTF-8.
  const header = Buffer.from(ctx.get('x-reason'), 'latin1');
  const text = fields.get('reason') || header.toString(isUtf8(header) ? 'utf8' : 'latin1');
  // A holder, or their password manager, may take the field for another login box.
  return normaliseReason(withoutPassword(text, password));
}
