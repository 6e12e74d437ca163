// The one-time code that the owner's and the approvers' routes ask for.
import type { Context as Koa } from 'koa';
import type { CodeAttempt, OneTimeCodes } from '../auth/one-time-codes.ts';
import { html } from '../util/html.ts';
import { Refusal } from '../util/refusal.ts';
import { isBrowser } from './browser.ts';
import { type Page, show } from './pages/layout.ts';
import { CODE_FIELD } from './pages/request.ts';

/** The fields that say what the code is for. They are posted again with the next code. */
const ACTION_FIELDS = ['request', 'until', 'for'];

function codePage({ message }: Refusal, fields: URLSearchParams): Page {
  const hidden = [...fields]
    .filter(([name]) => ACTION_FIELDS.includes(name))
    .map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`);
  const body = html`<p class="card" role="status">${message}.</p>
    <p>Nothing was changed. Check that your phone sets its clock automatically, and type the next code that it shows.</p>
    <form method="post">${hidden}${CODE_FIELD}<button>Try again</button></form>`;
  return { title: 'Type a one-time code', body };
}

/**
 * Uses up the code in the request's header or fields, and returns true. If the code is missing or wrong, a browser is
 * given the form again and the result is false. For any other client it throws the refusal.
 */
export async function acceptCode(
  ctx: Koa,
  fields: URLSearchParams,
  codes: OneTimeCodes,
  attempt: Omit<CodeAttempt, 'code'>,
): Promise<boolean> {
  const code = (ctx.get('x-one-time-code') || fields.get('code') || '').trim();
  try {
    await codes.require({ ...attempt, code });
    return true;
  } catch (error) {
    if (!(error instanceof Refusal && error.code === 'code_required' && isBrowser(ctx))) throw error;
    show(ctx, codePage(error, fields), error.status);
    return false;
  }
}
