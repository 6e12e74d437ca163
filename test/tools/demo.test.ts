import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { cleanEnv, cliUnread, MAIN } from '../support/cli.ts';
import { eventually, request } from '../support/daemon.ts';

test('every line that the demo prints does what it says, with no input, and nothing is left behind', async () => {
  const demo = spawn(process.execPath, [MAIN, 'demo', '--port', '0'], {
    env: cleanEnv(),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void demo.kill());
  let output = '';
  demo.stdout.on('data', (chunk) => {
    output += chunk;
  });
  await eventually(() => expect(output).toContain('Ctrl-C'));

  const lines = [...output.matchAll(/curl -u (\S+) (http:\/\/127\.0\.0\.1:\S+)/g)];
  const answers = [];
  for (const [, auth, url] of lines) answers.push(await request(url, { auth }));
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 503, 423]);
  expect(answers[0].json.key_part).toMatch(/^demo-key-/);
  await eventually(() => expect(output).toMatch(new RegExp(`Alert on "chat"[^]*${answers[0].json.release_id}`)));

  const password = lines[0][1].split(':')[1];
  const pages = [...output.matchAll(/(http:\S+) +as (\w+)/g)];
  expect(pages).toHaveLength(4);
  for (const [, url, user] of pages) {
    const page = await request(url, { auth: `${user}:${password}`, headers: { 'sec-fetch-mode': 'navigate' } });
    expect([page.status, page.headers['content-type']]).toEqual([200, 'text/html; charset=utf-8']);
  }

  const holder = await request(pages[0][1], { auth: `holder:${password}`, headers: { 'sec-fetch-mode': 'navigate' } });
  expect(holder.text).toMatch(/the family chat[\s\S]*Whoever started this demo/);

  const [, config] = output.match(/--config (\S+)/);
  expect(existsSync(config)).toBe(true);
  demo.kill('SIGINT');
  expect(await once(demo, 'close')).toEqual([0, null]);
  expect(existsSync(config)).toBe(false);
});

test('ends when nobody reads it', async () => {
  expect(await cliUnread(['demo', '--port', '0'])).toBe(0);
});
