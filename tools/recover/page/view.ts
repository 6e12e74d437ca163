// Shows the state of a recovery.
import type { EntryId } from '../../../src/languages/catalogue.ts';
import { byId, showLines } from './dom.ts';
import { reader } from './language.ts';
import { viewOf } from './opened-view.ts';
import type { Recovery } from './recovery.ts';
import { screenOf } from './screen.ts';

const FIELDS = {
  anything: ['recovery.label.anything', 'recovery.hint.anything'],
  key: ['recovery.label.key', 'recovery.hint.key'],
  passphrase: ['recovery.label.passphrase', 'recovery.hint.passphrase'],
} as const;

/** The elements of page.html whose text never changes. */
const FIXED_TEXTS = {
  continue: 'recovery.continue',
  'choose-files': 'recovery.chooseFiles',
  'more-summary': 'recovery.addMore',
  'so-far-summary': 'recovery.soFar',
  again: 'recovery.again',
  private: 'recovery.private',
  licences: 'recovery.licences',
} as const satisfies Record<string, EntryId>;

export function showFixedTexts(): void {
  document.documentElement.lang = reader.language;
  document.title = reader.text('recovery.title.start');
  for (const [id, entry] of Object.entries(FIXED_TEXTS)) byId(id).textContent = reader.text(entry);
  byId('title').textContent = document.title;
  byId('no-script').hidden = true;
  byId('footer').hidden = false;
}

export function show(recovery: Recovery, problems: string[]): void {
  const { title, lines, asksFor, filesFirst } = screenOf(recovery);
  const { done, results, intermediate, intermediateIsKey } = recovery;
  byId('title').textContent = title;
  showLines('lead', lines);
  showLines('problems', problems);

  const [label, hint] = FIELDS[asksFor];
  byId('text-label').textContent = reader.text(label);
  byId('text-hint').textContent = reader.text(hint);
  const form = byId('add');
  form.hidden = false;
  if (filesFirst) form.prepend(byId('file-button'));
  else form.append(byId('file-button'));
  byId('file-button').classList.toggle('plain', !filesFirst);
  byId('continue').classList.toggle('plain', filesFirst === true);

  // Once there is a result, the form moves out of the way, but still takes more.
  byId(done ? 'more' : 'asking').append(form);
  byId('more').hidden = !done;
  byId<HTMLDetailsElement>('more').open = problems.length > 0;

  const showsKey = filesFirst && intermediateIsKey && intermediate;
  byId('results').replaceChildren(...[...(showsKey ? [intermediate] : []), ...results].map(viewOf));
  const folded = !showsKey && intermediate;
  byId('so-far').hidden = !folded;
  byId('so-far-content').replaceChildren(...(folded ? [viewOf(folded)] : []));
}
