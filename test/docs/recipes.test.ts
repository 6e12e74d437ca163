// The recipes of docs/unlock.md as they are printed, in the whole daemon, on a clock that the test moves.
import { createHash } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { startDaemon } from '../../src/daemon.ts';
import { DAY, HOUR, MINUTE } from '../../src/time.ts';
import { eventually, KEY_TEXT, makeSite, PASSWORD, request } from '../support/daemon.ts';
import { backendsIn, configExamples } from '../support/manual.ts';

const [TEAM, ESTATE, TRAVELLER] = configExamples('docs/unlock.md').map((text) => parse(text));

async function serve(recipe) {
  const [key] = Object.values(recipe.keys);
  const config = { ...recipe, server: { public_url: 'https://keys.example.org' }, files: { state_dir: 'state' } };
  const site = await makeSite({ config, topics: backendsIn(recipe), files: { [key.file]: KEY_TEXT } });
  let skipped = 0;
  const ticks = new Set();
  const clock = {
    wall: () => Date.now() + skipped,
    mono: () => performance.now() + skipped,
    // Timers keep real time, so that a deadline does not pass while the test skips days.
    after(ms, callback) {
      const cancel = () => void [clearTimeout(timer), ticks.delete(fire)];
      const fire = () => void [cancel(), callback()];
      const timer = setTimeout(fire, ms);
      if (ms === 2000) ticks.add(fire);
      return cancel;
    },
  };
  const daemon = await startDaemon(site.file, () => {}, clock);
  onTestFinished(daemon.stop);
  const as = (user, method, path) => request(daemon.url + path, { method, auth: `${user}:${PASSWORD}` });
  return {
    inbox: site.inbox,
    as,
    ask: async () => (await as(key.username, 'GET', key.route)).json,
    pass(ms) {
      for (let left = ms; left > 0; left -= 2 * MINUTE) {
        skipped += 2 * MINUTE;
        for (const tick of [...ticks]) tick();
      }
    },
  };
}
