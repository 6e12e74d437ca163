// The recovery page's script: it passes what the person gives to a Recovery, and shows the outcome.

import { messageOf } from '../../../src/util/errors.ts';
import { type Input, Recovery } from './recovery.ts';
import { element, show, showLines } from './view.ts';

const MAX_FILE_MB = 50;

const recovery = new Recovery();

/** Opening with a passphrase holds up the page for seconds, so the page says first that it is busy. */
async function run(work: () => Promise<string[]>): Promise<boolean> {
  const controls = element<HTMLFieldSetElement>('controls');
  controls.disabled = true;
  showLines('problems', []);
  showLines('status', ['Working… This can take a minute.']);
  await new Promise((resolve) => setTimeout(resolve, 50));
  const problems = await work().catch((error: unknown) => [`That could not be read: ${messageOf(error)}`]);
  controls.disabled = false;
  showLines('status', []);
  show(recovery, problems);
  element('title').focus();
  return problems.length === 0;
}

/** What was typed stays while something is wrong with it, so that it can be mended. */
function onSubmit(form: string, field: string, work: (typed: string) => Promise<string[]>): void {
  element(form).addEventListener('submit', async (event) => {
    event.preventDefault();
    const input = element<HTMLInputElement | HTMLTextAreaElement>(field);
    if (await run(() => work(input.value))) input.value = '';
  });
}

async function readFile(file: File): Promise<Input> {
  if (file.size > MAX_FILE_MB * 1e6) throw new Error(`${file.name} is larger than ${MAX_FILE_MB} MB.`);
  return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
}

function onFiles(field: string, work: (inputs: [Input, ...Input[]]) => Promise<string[]>): void {
  const input = element<HTMLInputElement>(field);
  input.addEventListener('change', async () => {
    const [first, ...rest] = input.files ?? [];
    if (first) await run(async () => work(await Promise.all([readFile(first), ...rest.map(readFile)])));
    input.value = '';
  });
}

function typedInput(name: string, text: string): Input {
  return { name, bytes: new TextEncoder().encode(text) };
}

onSubmit('add', 'text', (text) => recovery.add([typedInput('The text you entered', text)]));
onSubmit('key', 'key-text', (text) => recovery.addKey(typedInput('What you entered', text)));
onSubmit('passphrase', 'passphrase-text', (text) => recovery.addPassphrase(text));
onFiles('files', (inputs) => recovery.add(inputs));
onFiles('key-file', ([input]) => recovery.addKey(input));

element('copy').addEventListener('click', async () => {
  try {
    await navigator.clipboard.writeText(element('secret').textContent ?? '');
    showLines('status', ['Copied.']);
  } catch {
    showLines('status', ['This browser would not copy it. Press on the text and hold, then choose Copy.']);
  }
});
element('again').addEventListener('click', () => location.reload());

element('no-script').hidden = true;
show(recovery, []);
