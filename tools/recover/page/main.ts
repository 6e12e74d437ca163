// The recovery page's script. It passes whatever the person gives to a Recovery, and shows the outcome.
import { messageOf } from '../../../src/util/errors.ts';
import { ARCHIVE_TYPE } from '../embedded-archive.ts';
import { blobFromBase64 } from './age-file.ts';
import { byId, showLines } from './dom.ts';
import { reader } from './language.ts';
import { Recovery, type Source } from './recovery.ts';
import { show, showFixedTexts } from './view.ts';

const controls = byId<HTMLFieldSetElement>('controls');
const textBox = byId<HTMLTextAreaElement>('text');
const fileChooser = byId<HTMLInputElement>('files');
const recovery = new Recovery((fraction) => {
  const percent = fraction.toLocaleString(reader.language, { style: 'percent' });
  showLines('status', [reader.text('recovery.decrypting', { percent })]);
});

/** Returns whether all went well. */
async function run(work: () => Promise<string[]>): Promise<boolean> {
  controls.disabled = true;
  showLines('problems', []);
  showLines('status', [reader.text('recovery.working')]);
  // Trying a passphrase blocks the page for seconds, so let it show that message first.
  await new Promise((resolve) => setTimeout(resolve, 50));
  const problems = await work().catch((error: unknown) => [
    reader.text('recovery.unexpectedError', { error: messageOf(error) }),
  ]);
  controls.disabled = false;
  showLines('status', []);
  show(recovery, problems);
  byId('title').focus();
  return problems.length === 0;
}

function add(sources: Source[]): Promise<boolean> {
  byId('again').hidden = false;
  return run(() => recovery.add(sources));
}

async function addFiles(files: Iterable<File>): Promise<void> {
  const sources = [...files].map((file) => {
    const [, saveAs] = /^(.+)\.(age|html?)$/i.exec(file.name) ?? [];
    return { name: file.name, blob: file, saveAs };
  });
  if (sources.length > 0 && !controls.disabled) await add(sources);
}

function* embeddedParts(): Generator<string> {
  for (const script of document.querySelectorAll(`script[type="${ARCHIVE_TYPE}"]`)) yield script.textContent ?? '';
}

/** Takes the archive that `pack` put into this page, if there is one. */
async function addEmbeddedArchive(): Promise<string[]> {
  const blob = blobFromBase64(embeddedParts());
  if (!blob) return [reader.text('recovery.damaged')];
  if (blob.size === 0) return [];
  return recovery.add([{ name: reader.text('recovery.nameOfEmbedded'), blob, saveAs: pageName() }]);
}

/** The name of this page's own file, without ".html". */
function pageName(): string {
  const [, name] = /([^/]+)\.html?$/i.exec(location.pathname) ?? [];
  try {
    return decodeURIComponent(name ?? 'files');
  } catch {
    return 'files';
  }
}

byId('add').addEventListener('submit', async (event) => {
  event.preventDefault();
  const source = { name: reader.text('recovery.nameOfTyped'), blob: new Blob([textBox.value]) };
  // A text with a problem stays in the box, so that it can be corrected.
  if (await add([source])) textBox.value = '';
});
fileChooser.addEventListener('change', async () => {
  await addFiles(fileChooser.files ?? []);
  fileChooser.value = '';
});
// Without these, a browser leaves the page to show a dropped file, and all that was entered is lost.
document.addEventListener('dragover', (event) => event.preventDefault());
document.addEventListener('drop', (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  void addFiles(event.dataTransfer.files);
});
byId('again').addEventListener('click', () => location.reload());

showFixedTexts();
showLines('status', [reader.text('recovery.working')]);
// An embedded archive comes after this script.
document.addEventListener('DOMContentLoaded', () => void run(addEmbeddedArchive));
