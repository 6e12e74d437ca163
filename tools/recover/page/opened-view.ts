// Shows something that was opened, with the buttons that save it.
import { formatSize } from '../format-size.ts';
import { create, showLines } from './dom.ts';
import { reader } from './language.ts';
import type { Opened, PackedFile } from './opened.ts';

const MAX_LISTED_FILES = 2000;
const views = new WeakMap<Opened, HTMLElement>();

/** The type keeps a browser from showing a saved file as a page of this origin. */
function downloadLink(blob: Blob, download: string, ...children: string[]): HTMLAnchorElement {
  const href = URL.createObjectURL(new Blob([blob], { type: 'application/octet-stream' }));
  return create('a', { className: 'button', href, download }, ...children);
}

function fileRow({ path, size, unpack }: PackedFile): HTMLElement {
  const button = create('button', { type: 'button', className: 'plain' }, reader.text('recovery.saveOne'));
  button.setAttribute('aria-label', reader.text('recovery.saveNamed', { name: path }));
  const label = create(
    'span',
    {},
    create('bdi', { translate: false }, path),
    create('small', {}, formatSize(size, reader.language)),
  );
  let link: HTMLAnchorElement | undefined;
  button.addEventListener('click', async () => {
    button.disabled = true;
    try {
      link ??= downloadLink(await unpack(), path.replace(/.*\//s, ''));
      link.click();
    } catch {
      label.append(create('strong', { role: 'alert' }, reader.text('recovery.cannotUnpack')));
      return;
    }
    button.disabled = false;
    button.focus();
  });
  return create('li', {}, label, button);
}

function filesView({ blob, filename }: Opened, files: PackedFile[]): Node[] {
  const unlisted = files.length - MAX_LISTED_FILES;
  return [
    downloadLink(blob, filename, reader.text('recovery.saveAll', { size: formatSize(blob.size, reader.language) })),
    create('ul', { className: 'files' }, ...files.slice(0, MAX_LISTED_FILES).map(fileRow)),
    ...(unlisted > 0 ? [create('p', {}, reader.text('recovery.moreFiles', { count: unlisted }))] : []),
  ];
}

function copyButton(text: string): HTMLElement {
  const button = create(
    'button',
    { type: 'button', className: 'plain', hidden: !navigator.clipboard },
    reader.text('recovery.copy'),
  );
  button.addEventListener('click', async () => {
    const outcome = await navigator.clipboard.writeText(text).then(
      () => reader.text('recovery.copied'),
      () => reader.text('recovery.cannotCopy'),
    );
    showLines('status', [outcome]);
  });
  return button;
}

function contentsOf(opened: Opened): Node[] {
  const { blob, filename, text, files } = opened;
  if (files) return filesView(opened, files);
  const save = downloadLink(blob, filename, reader.text('button.save'));
  if (text === undefined)
    return [create('p', { className: 'box' }, reader.text('recovery.isFile', { name: filename })), save];
  return [create('pre', { className: 'box secret', translate: false }, text), save, copyButton(text)];
}

/** Always the same element for the same result, so that its links stay valid. */
export function viewOf(opened: Opened): HTMLElement {
  const view = views.get(opened) ?? create('div', { className: 'opened' }, ...contentsOf(opened));
  views.set(opened, view);
  return view;
}
