// The login on a key's routes. It is HTTP Basic, or a form for browsers that show no Basic login box, such as the web
// views inside Android apps. The form releases nothing: it leads to the same page and the same button.
import type { Context as Koa } from 'koa';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { readerFor } from '../languages/load.ts';
import type { Reader } from '../languages/reader.ts';
import type { Content } from '../util/html.ts';
import { readBody } from './body.ts';
import { browserLanguage, isBrowser } from './browser.ts';
import type { FormLogin } from './button-nonces.ts';
import { readBasicLogin, readFormLogin } from './credentials.ts';
import { challenge, type Endpoint } from './guard.ts';
import type { LoginForm } from './pages/login.ts';
import type { RouteContext } from './services.ts';

/** What the page of a refusal needs to know about the request. It is kept in `ctx.state`. */
export interface HolderState {
  /** Set once the holder has logged in. Only then may a page show anything of the config, such as whom to contact. */
  holderConfig?: Config;
  /** Set if a 401 page is to have the login form. */
  loginForm?: LoginForm;
  reader?: Reader;
  /** Set if a known problem blocks the key. It says more about that than the refusal does. */
  blocked?: Content;
}

/** A request that has the key's login. */
export interface HolderVisit {
  source: string;
  /** For opening a sealed key, and for redacting it from the reason. */
  password: string;
  /** The fields of the body. A login or a nonce is never taken from the query, which logs and histories keep. */
  fields: URLSearchParams;
  /** For the pages that the holder is shown. */
  reader: Reader;
  /** A button was pressed for the first time. */
  pressed: boolean;
  /** A button was pressed that is used up or unknown. */
  stale: boolean;
  /** Makes the value for the hidden field `button`, which every form on the next page must post. */
  newButton(): string;
}

/** Checks the request and its login. Throws a Refusal if either fails. */
export async function holderLogin(
  ctx: Koa,
  key: Key,
  endpoint: Endpoint,
  { config, guard, services }: RouteContext,
): Promise<HolderVisit> {
  const { buttons, server } = services;
  const state = ctx.state as HolderState;
  // Before the login, only the browser chooses the language. The config's choice would tell something about it.
  const language = isBrowser(ctx) ? browserLanguage(ctx) : undefined;
  state.reader = language === undefined ? undefined : readerFor({}, {}, language);
  const source = guard.checkRequest(ctx, endpoint);
  const posted = ctx.method === 'POST';
  const fields = posted ? await readBody(ctx) : new URLSearchParams();
  const nonce = fields.get('button');
  const check = { endpoint, source, accounts: [key] };
  state.loginForm = nonce === null ? 'new' : 'expired';

  const visit = (password: string, button: Pick<HolderVisit, 'pressed' | 'stale'>, login?: FormLogin): HolderVisit => {
    const reader = readerFor(config, key, language);
    Object.assign(state, { holderConfig: config, reader });
    return { source, password, fields, reader, ...button, newButton: () => buttons.issue(key, login) };
  };

  // The form and its buttons come first, because the browser may also send a Basic login of another route.
  if (posted && isBrowser(ctx)) {
    const earlier = buttons.redeemFormLogin(key, nonce);
    if (earlier) {
      server.markAuthenticated(ctx.socket);
      return visit(earlier.password, { pressed: true, stale: false }, earlier);
    }
    const form = await guard.checkLogin(ctx, check, readFormLogin(fields));
    if (form) return visit(form.password, { pressed: false, stale: false }, buttons.startFormLogin(form.password));
  }

  const basic = await guard.checkLogin(ctx, check, readBasicLogin(ctx));
  if (!basic) throw challenge(ctx, endpoint);
  const pressed = buttons.redeem(key, nonce);
  return visit(basic.password, { pressed, stale: posted && !pressed && !fields.has('username') });
}
