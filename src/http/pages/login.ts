// The 401 page. It is the same for every user name, and shows nothing of the config.
import type { Reader } from '../../languages/reader.ts';
import { type Html, html, paragraph } from '../../util/html.ts';
import type { Page } from './layout.ts';

/** `expired` is the form after the press of a button whose login has ended. */
export type LoginForm = 'new' | 'expired';

function loginForm(reader: Reader): Html {
  return html`<form method="post" class="login">
    <label for="username">${reader.html('login.username')}</label>
    <input id="username" name="username" autocomplete="username" autocapitalize="none" autocorrect="off" spellcheck="false" required>
    <label for="password">${reader.html('login.password')}</label>
    <input id="password" name="password" type="password" autocomplete="current-password" required>
    <button>${reader.html('login.button')}</button></form>`;
}

/** Only a key's routes have the form. */
export function loginPage(reader: Reader, form?: LoginForm): Page {
  const body = [
    form === 'expired' && html`<p class="card" role="status">${reader.html('login.expired')}</p>`,
    paragraph(reader.html(form ? 'login.typeBelow' : 'login.reload')),
    form && loginForm(reader),
    paragraph(reader.html('login.capitalHint')),
    paragraph(reader.html('login.passwordHint')),
  ];
  return { title: reader.text('login.title'), body, reader };
}
