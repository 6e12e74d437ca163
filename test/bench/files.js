// `pack`, the recovery page with a large archive, and releases beside those of large keys.
import { createHash, randomBytes } from 'node:crypto';
import { createReadStream, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { generateX25519Identity, identityToRecipient } from 'age-encryption';
import { chromium } from 'playwright-core';
import { parse, stringify } from 'yaml';
import { seal } from '../../dist/src/keys/seal.js';
import { peakMebibytes } from './backup.js';
import * as rig from './rig.js';

/** A folder with a file of random bytes, and a key to pack it to. */
async function prepare(bytes) {
  const { dir } = await rig.makeSite();
  const input = join(dir, 'input');
  await rig.run('sh', ['-c', 'head -c "$0" /dev/urandom > "$1"', `${bytes}`, input]);
  const identity = await generateX25519Identity();
  return { dir, input, identity, recipient: await identityToRecipient(identity) };
}

export async function pack({ row, ratio }) {
  const { dir, input, recipient } = await prepare(2 ** 30);
  const out = join(dir, 'out.age');
  let peak = 0;
  const ours = async () => {
    peak = Math.max(peak, await peakMebibytes('pack', input, '--to', recipient, '--out', out));
  };
  const theirs = () => rig.run('sh', ['-c', 'zip -q -0 - "$0" | age -r "$1" -o "$2"', input, recipient, out]);
  const inSeconds = (work) => async () => {
    rmSync(out, { force: true });
    return (await rig.timed(work)) / 1000;
  };
  const times = await rig.inTurns(Number(process.env.PACK_ROUNDS ?? 3), [ours, theirs].map(inSeconds));
  ratio('`pack` of 1 GiB, over `zip -0` piped into `age`', ...times, 's', ['≤', 3]);
  row('peak memory of that `pack`, MiB', '', peak, ['<', 200]);
  rmSync(dir, { recursive: true });
}

async function digestOf(file) {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  return hash.digest('hex');
}

export async function page({ row }) {
  const { dir, input, identity, recipient } = await prepare(200e6);
  const file = join(dir, 'files.html');
  await rig.run(process.execPath, [rig.MAIN, 'pack', input, '--to', recipient, '--out', file]);
  const browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
  const tab = await browser.newPage({ offline: true, locale: 'en' });
  tab.setDefaultTimeout(600_000);
  let saved;
  const ms = await rig.timed(async () => {
    await tab.goto(pathToFileURL(file).href);
    await tab.getByRole('textbox').fill(identity);
    await tab.getByRole('button', { name: 'Continue' }).click();
    const downloaded = tab.waitForEvent('download');
    await tab.getByRole('button', { name: 'Save input' }).click();
    saved = await (await downloaded).path();
  });
  if ((await digestOf(saved)) !== (await digestOf(input))) throw new Error('The page saved other bytes');
  await browser.close();
  row('the recovery page loads, opens and saves 200 MB, seconds', '', ms / 1000, ['≤', 60]);
  rmSync(dir, { recursive: true });
}

export async function largeKeys({ row, ratio }) {
  const site = await rig.makeSite({ keys: 9, password_hash: rig.GENERATED_HASH });
  const config = parse(readFileSync(site.file, 'utf8'));
  const large = Object.keys(config.keys).slice(0, -1);
  writeFileSync(join(site.dir, 'large'), await seal(randomBytes(2 ** 24), rig.PASSWORD), { mode: 0o600 });
  const sha256 = await digestOf(join(site.dir, 'large'));
  for (const id of large) Object.assign(config.keys[id], { file: 'large', sealed: true, sha256 });
  writeFileSync(site.file, stringify(config));
  const daemon = await rig.start(site);
  await sleep(5000);
  const [calm] = await rig.inTurns(15, [() => rig.release(daemon)]);

  const curl = ['-sSf', '--noproxy', '*', '-o', '/dev/null', '-u', `holder:${rig.PASSWORD}`, '--limit-rate', '10M'];
  const download = (id) => rig.run('curl', [...curl, `http://127.0.0.1:${daemon.port}/${id}`]);
  let busy = true;
  const downloads = Promise.all([...large, ...large, ...large, ...large].map(download)).finally(() => {
    busy = false;
  });
  const samples = [];
  while (busy) samples.push(await rig.release(daemon));
  await downloads;
  const slowest = `ms (slowest ${Math.max(...samples).toFixed(0)} ms)`;
  ratio('release beside 32 downloads of sealed 16 MiB keys, over calm', rig.median(samples), calm, slowest, ['≤', 1.5]);
  row('peak memory during those downloads, MiB', '', daemon.mebibytes('VmHWM'), ['≤', 640]);
  await daemon.stop();
}
