// The peak memory of `backup` and `restore`, which must not grow much with the audit log.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateX25519Identity, identityToRecipient } from 'age-encryption';
import { Store } from '../../dist/src/store/store.js';
import { systemClock } from '../../dist/src/util/clock.js';
import * as rig from './rig.js';

/** The kernel's maxRSS would count this process too, from before the command's exec. */
const PRINT_PEAK = `data:text/javascript,import { readFileSync } from 'node:fs';
  process.on('exit', () => console.error(readFileSync('/proc/self/status', 'utf8')))`;

export async function peakMebibytes(...args) {
  const { stderr } = await rig.run(process.execPath, ['--import', PRINT_PEAK, rig.MAIN, ...args]);
  return Number(stderr.match(/VmHWM:\s+(\d+)/)[1]) / 1024;
}

async function peaks(entries) {
  const { dir, file } = await rig.makeSite();
  const store = new Store(join(dir, 'state'), systemClock);
  const entry = { event: 'released', key_id: 'k0', source: '192.0.2.1', client: 'curl/8.14.1' };
  store.db.transaction(() => {
    for (let i = 0; i < entries; i++) store.audit.append({ ...entry, release_id: crypto.randomUUID() });
  });
  store.close();
  const [identity, identityFile, archive] = [
    await generateX25519Identity(),
    join(dir, 'identity'),
    join(dir, 'backup'),
  ];
  writeFileSync(identityFile, identity);
  const backup = await peakMebibytes('backup', '-c', file, '-o', archive, '--to', await identityToRecipient(identity));
  const restore = await peakMebibytes('restore', archive, '-c', join(dir, 'new/config.yaml'), '-i', identityFile);
  rmSync(dir, { recursive: true });
  return { backup, restore };
}

export async function backups({ ratio }) {
  const [small, large] = [await peaks(100_000), await peaks(1_000_000)];
  for (const command of ['backup', 'restore']) {
    const measure = `peak memory of \`${command}\` with 1,000,000 audit entries, over 100,000`;
    ratio(measure, large[command], small[command], 'MiB', ['≤', 1.5]);
  }
}
