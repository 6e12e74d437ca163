// Shows where a recovery stands. Whatever came from the person goes in as text.

import { decodeText } from '../../../src/util/text.ts';
import { inGroups } from '../../keys/share.ts';
import type { ShareCollector } from '../../keys/shares.ts';
import type { Recovery } from './recovery.ts';

type Step = 'add' | 'key' | 'passphrase' | 'done';

interface Screen {
  step: Step;
  title: string;
  lines: string[];
}

export function element<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function showLines(id: string, lines: string[]): void {
  const paragraphs = lines.map((line) => Object.assign(document.createElement('p'), { textContent: line }));
  element(id).replaceChildren(...paragraphs);
}

/** Undefined for bytes that only happen to decode. */
function readable(bytes: Uint8Array): string | undefined {
  const text = decodeText(bytes);
  if (text === undefined || /[^\P{Cc}\t\n\f]/u.test(text)) return undefined;
  const guessedUtf16 = bytes[0] === 0 || bytes[1] === 0;
  return guessedUtf16 && /[\u3000-\uffff]/.test(text) ? undefined : text;
}

function describeSets(sets: Map<string, ShareCollector>): string[] {
  const lines = [...sets].map(([header, { progress }]) => {
    const { count, needed } = progress;
    const start = inGroups(header.slice(0, 12));
    return count < needed
      ? `You have ${count} of the ${needed} shares needed. The next also begins with ${start.replaceAll(' ', '\u00a0')}.`
      : `The shares that begin with ${start} do not fit together: at least one was altered. Add another, if there is one.`;
  });
  return sets.size > 1 ? ['These shares are mixed: they belong to different secrets.', ...lines] : lines;
}

function screenOf({ done, opened, locked, sets, keys }: Recovery): Screen {
  const [file] = locked;
  if (done) {
    const unused = sets.size + locked.length > 0 ? ['Some of what you added was not needed for this secret.'] : [];
    return { step: 'done', title: 'Here is the secret', lines: ['This page forgets it when you close it.', ...unused] };
  }
  if (file?.needs === 'passphrase') {
    const lines = [`${file.name} is locked with a passphrase. Look for it in your instructions.`];
    return { step: 'passphrase', title: 'Enter the passphrase', lines };
  }
  if (file) {
    const lines = [
      `${file.name} is locked, and your own secret key opens it. Look for it on paper or in a small file.`,
    ];
    if (keys.length > 0) lines.push('No key that you have given so far fits it.');
    return { step: 'key', title: 'Enter your secret key', lines };
  }
  if (sets.size > 0) {
    const lines = [...(opened ? ['That opened, and there was a share inside.'] : []), ...describeSets(sets)];
    return { step: 'add', title: 'Add another share', lines: [...lines, 'Keep this page open while you get it.'] };
  }
  const lines =
    keys.length > 0
      ? ['Your secret key is noted. Now add the encrypted text or file that it opens.']
      : ['Paste what you were given, or choose its file. If you have several pieces, start with any one.'];
  return { step: 'add', title: 'Recover a secret', lines };
}

function showOpened(bytes: Uint8Array, done: boolean): void {
  const text = readable(bytes);
  element('secret').textContent = text ?? '';
  element('secret').hidden = text === undefined;
  element('copy').hidden = text === undefined || !navigator.clipboard;
  element('not-text').hidden = text !== undefined;
  const save = element<HTMLAnchorElement>('save');
  URL.revokeObjectURL(save.href);
  save.href = URL.createObjectURL(new Blob([bytes.slice()], { type: 'application/octet-stream' }));
  save.download = text === undefined ? 'secret.bin' : 'secret.txt';
  element(done ? 'done' : 'so-far').append(element('opened'));
}

export function show(recovery: Recovery, problems: string[]): void {
  const { step, title, lines } = screenOf(recovery);
  const { opened, done, locked, sets, keys } = recovery;
  element('title').textContent = title;
  showLines('lead', lines);
  const counted = ' A group is four characters, and EAS1 is group 1.';
  showLines(
    'problems',
    problems.map((problem) => problem.replace(/typo in group \d+\./, `$&${counted}`)),
  );
  for (const section of document.querySelectorAll<HTMLElement>('[data-step]')) section.hidden = section.id !== step;
  if (opened) showOpened(opened, done);
  element('so-far').hidden = !opened || done;
  element('again').hidden = !opened && locked.length + sets.size + keys.length === 0;
}
