import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { sha256 } from '../../src/util/sha256.ts';
import { exec, ROOT, tempDir } from '../support/cli.ts';
import { eventually, HASH, KEY_TEXT, keyConfig, PASSWORD, serveSite, writeFiles } from '../support/daemon.ts';
import { debian } from './support/servers.ts';

const manual = readFileSync(join(ROOT, 'docs/monitoring.md'), 'utf8');
const [scrape, rules] = [...manual.matchAll(/```yml\n(.*?)```/gs)].map(([, block]) => block);

let promtool;
beforeAll(async () => {
  const program = join(await debian('bookworm', ['prometheus']), 'usr/bin/promtool');
  promtool = (args, options) => exec(program, args, options);
});

test('promtool accepts the metrics, which are those that the manual lists and its rules use', async () => {
  const share = { set: '0123ABCD', number: 1, threshold: 2, sha256: sha256(`${KEY_TEXT}\n`) };
  const keys = { estate: keyConfig('estate', { share, expires: '2999-01-01', unlock: [{ silence: '60d' }] }) };
  const { daemon, inbox } = await serveSite({ config: { keys, owner: { password_hash: HASH, backends: ['c'] } } });
  inbox.modes.b = 401;
  await daemon.reload();
  await eventually(() => expect(inbox.to('health', /Incident/)).toHaveLength(1));
  const scraped = async () => (await daemon.request('/health/metrics', { auth: `health:${PASSWORD}` })).text;
  await eventually(async () => expect(await scraped()).toMatch(/^emergency_access_check_timestamp/m));
  const input = await scraped();
  expect(await promtool(['check', 'metrics'], { input })).toMatchObject({ code: 0, stdout: '', stderr: '' });

  const names = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, name]) => name))].sort();
  const served = names(input, /^emergency_access_(\w+)/gm);
  expect(names(manual.slice(manual.indexOf('| Metric')), /^\| `(\w+)`/gm)).toEqual(served);
  expect(served).toEqual(expect.arrayContaining(names(rules, /emergency_access_(\w+)/g)));
});

test("the manual's scrape config and alert rules are valid, and an incident fires its rule", async () => {
  const cwd = tempDir();
  const labels = { subject: 'backend phone', cause: 'login', state: 'open' };
  const series = 'emergency_access_incident{subject="backend phone",cause="login",state="open"}';
  const firing = [{ exp_labels: labels, exp_annotations: { summary: 'backend phone is broken (login)' } }];
  const alert_rule_test = [
    { eval_time: '5m', alertname: 'EmergencyAccessIncident', exp_alerts: [] },
    { eval_time: '15m', alertname: 'EmergencyAccessIncident', exp_alerts: firing },
  ];
  const tests = [{ interval: '1m', input_series: [{ series, values: '1+0x20' }], alert_rule_test }];
  writeFiles(cwd, { 'scrape.yml': scrape, 'rules.yml': rules, 'test.yml': { rule_files: ['rules.yml'], tests } });
  for (const command of ['check config --syntax-only scrape.yml', 'check rules rules.yml', 'test rules test.yml']) {
    const { code, stdout, stderr } = await promtool(command.split(' '), { cwd });
    expect(code, stdout + stderr).toBe(0);
  }
});
