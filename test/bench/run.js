// Prints the table of docs/performance.md. Arguments name the measures to run; the default is all.
import { once } from 'node:events';
import { renameSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import argon2 from 'argon2';
import { Store } from '../../dist/src/store/store.js';
import { systemClock } from '../../dist/src/util/clock.js';
import { backups } from './backup.js';
import * as files from './files.js';
import * as rig from './rig.js';

const { inTurns, makeSite, median, release, start, timed } = rig;

function row(measure, figures, value, [sign, target]) {
  const met = { '≤': value <= target, '<': value < target, '≥': value >= target }[sign];
  if (!met) process.exitCode = 1;
  console.log(
    `| ${measure} | ${figures} | ${value.toFixed(value > 99 ? 0 : 2)} | ${sign} ${target}${met ? '' : ', missed'} |`,
  );
}

const ratio = (measure, ours, base, unit, target) =>
  row(measure, `${[ours, base].map((one) => one.toFixed(base < 20 ? 1 : 0)).join(' / ')} ${unit}`, ours / base, target);

async function releases() {
  const [one, many] = [await start(await makeSite()), await start(await makeSite({ keys: 1000 }))];
  await sleep(3000);
  const hash = () => timed(() => argon2.verify(rig.HASH, rig.PASSWORD));
  const [hashMs, oneMs, manyMs] = await inTurns(31, [hash, () => release(one), () => release(many)]);
  ratio('release with 1 key, over one hash + 200 ms', oneMs, hashMs + rig.DELAY, 'ms', ['≤', 1.05]);
  ratio('the same with 1,000 keys', manyMs, hashMs + rig.DELAY, 'ms', ['≤', 1.05]);
  await Promise.all([one.stop(), many.stop()]);
}

async function generated() {
  const sections = await rig.fiveTypes();
  const daemon = await start(await makeSite({ sections, password_hash: rig.GENERATED_HASH }));
  await sleep(5000);
  const alone = () => timed(() => rig.ask({ port: new URL(sections.ntfy.url).port }, '/v1/account'));
  const times = await inTurns(31, [() => release(daemon), alone]);
  ratio('release with a generated login and five types, over one backend alone', ...times, 'ms', ['≤', 1.15]);
  await daemon.stop();
}

async function apprise() {
  const password_hash = await argon2.hash(rig.PASSWORD, { memoryCost: 8, timeCost: 1, parallelism: 1 });
  const daemon = await start(await makeSite({ speed: 'quick', password_hash }));
  const urls = rig.topics('quick').map((topic) => `ntfy://${rig.PROVIDER}/${topic}?mode=private`);
  const python = rig.launch('/usr/bin/python3', [rig.here('apprise_warm.py'), ...urls], ['pipe', 'pipe', 'inherit']);
  const lines = createInterface(python.stdout);
  const warm = async () => python.stdin.write('\n') && Number((await once(lines, 'line'))[0]);
  const [ours, theirs] = await inTurns(51, [() => release(daemon), warm]);
  ratio('five alerts from the daemon, over Apprise in a running process', ours, theirs, 'ms', ['<', 1]);
  const [drill, command] = await inTurns(7, [
    () => timed(() => rig.run(process.execPath, [rig.MAIN, 'drill', 'k0', '--config', daemon.file])),
    () => timed(() => rig.run('apprise', ['-b', 'Test', ...urls])),
  ]);
  ratio('the `drill` command beside the daemon, over the `apprise` command', drill, command, 'ms', ['<', 1]);
  python.stdin.end();
  await daemon.stop();
}

/** Resolves with the answers a second. */
async function wrk({ port }, path, seconds, connections, options = [], script = []) {
  const args = ['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '60s', ...options];
  const child = rig.launch('wrk', [...args, `http://127.0.0.1:${port}${path}`, ...script], 'pipe');
  return Number((await text(child.stdout)).match(/Requests\/sec:\s+([\d.]+)/)[1]);
}

async function flood(measure, { mode, connections, seconds, target, password_hash }) {
  const daemon = await start(await makeSite({ password_hash }));
  // A flood meets a daemon that has been idle, and so has collected the garbage of its start.
  await sleep(12_000);
  const [calm] = await inTurns(15, [() => release(daemon)]);
  const flooding = wrk(daemon, '/k0', seconds, connections, ['-s', rig.here('flood.lua')], ['--', mode]);
  const end = performance.now() + (seconds - 1) * 1000;
  const samples = [];
  await sleep(1500);
  while (performance.now() < end) samples.push(await release(daemon));
  const rate = `${(await flooding).toFixed(0)} requests/s`;
  const slowest = `slowest ${Math.max(...samples).toFixed(0)} ms`;
  ratio(`${measure}, over calm`, median(samples), calm, `ms (${slowest}; ${rate})`, ['≤', target]);
  row('peak memory in that flood, MiB', '', daemon.mebibytes('VmHWM'), ['≤', 256]);
  await daemon.stop();
}

async function floods() {
  await flood('release in a flood of unknown names', { mode: 'names', connections: 500, seconds: 30, target: 1.25 });
  const guesses = { mode: 'guess', connections: 100, seconds: 60 };
  await flood('release while 20 addresses guess at the right name', { ...guesses, target: 2 });
  await flood('the same with a generated login', {
    ...guesses,
    target: 1.25,
    password_hash: rig.GENERATED_HASH,
  });
}

async function refusals() {
  const [daemon, bare] = [await start(await makeSite()), await start(await rig.bareKoa())];
  const login = { authorization: `Basic ${btoa('holder:wrong')}` };
  const blocked = async () => {
    await Promise.all(Array.from({ length: 11 }, () => rig.ask(daemon, '/k0', { headers: login })));
    return wrk(daemon, '/k0', 3, 32, ['-H', `Authorization: ${login.authorization}`]);
  };
  const unknown = (server) => () => wrk(server, '/nothing', 3, 32);
  const [base, notFound, limited] = await inTurns(7, [unknown(bare), unknown(daemon), blocked]);
  ratio('429 answers, over bare Koa', limited, base, 'a second', ['≥', 0.5]);
  ratio('404 answers, over bare Koa', notFound, base, 'a second', ['≥', 0.5]);
  await Promise.all([daemon.stop(), bare.stop()]);
}

/** Starts the server, takes one figure from it, and ends it. */
const sampleOf = (site, take) => async () => {
  const server = await start(site);
  return Promise.resolve(take(server)).finally(server.stop);
};
const startMs = (site) => sampleOf(site, (server) => server.startMs);

async function footprint() {
  const sites = [await makeSite(), await rig.bareKoa()];
  const idle = (site) => sampleOf(site, (server) => sleep(10_000).then(() => server.mebibytes('VmRSS')));
  ratio('idle memory, over bare Koa', ...(await inTurns(3, sites.map(idle))), 'MiB', ['≤', 1.75]);
  ratio('time to first answer, over bare Koa', ...(await inTurns(21, sites.map(startMs))), 'ms', ['≤', 3]);
}

async function manyKeys() {
  const sites = [await makeSite({ keys: 1000 }), await makeSite()];
  ratio('start with 1,000 keys, over one', ...(await inTurns(11, sites.map(startMs))), 'ms', ['≤', 3]);
  const daemons = [await start(sites[0]), await start(sites[1])];
  let added = 0;
  const addKey = (daemon) => async () => {
    // Let the self-check that follows a start or a reload finish.
    await sleep(1000);
    const args = ['key', 'add', `new${added++}`, '--generate', 'hex', '--backends', 'health', '--config', daemon.file];
    return timed(() => rig.run(process.execPath, [rig.MAIN, ...args]));
  };
  const times = await inTurns(11, daemons.map(addKey));
  ratio('`key add` beside a daemon with 1,000 keys, over one', ...times, 'ms', ['≤', 3]);
  await Promise.all(daemons.map((daemon) => daemon.stop()));
}

async function record() {
  const options = { password_hash: rig.GENERATED_HASH };
  const sites = [await makeSite(options), await makeSite(options)];
  const store = new Store(join(sites[0].dir, 'state'), systemClock);
  const entry = { event: 'released', key_id: 'k0', source: '192.0.2.1', client: 'curl/8.14.1' };
  store.db.transaction(() => {
    for (let i = 0; i < 1_000_000; i++) store.audit.append({ ...entry, release_id: crypto.randomUUID() });
  });
  store.close();
  const daemons = [await start(sites[0]), await start(sites[1])];
  const times = await inTurns(
    21,
    daemons.map((daemon) => () => release(daemon)),
  );
  ratio('release with 1,000,000 audit entries, over none', ...times, 'ms', ['≤', 1.1]);
  await Promise.all(daemons.map((daemon) => daemon.stop()));
  ratio('start with 1,000,000 audit entries, over none', ...(await inTurns(21, sites.map(startMs))), 'ms', ['≤', 1.1]);
  await views(join(sites[0].dir, 'state'));
}

/** With the cheapest hash, which would otherwise hide the time of the view itself. */
async function views(longRecord) {
  const password_hash = await argon2.hash(rig.PASSWORD, { memoryCost: 8, timeCost: 1, parallelism: 1 });
  const options = { password_hash, unlock: [{ silence: '60d' }] };
  const sites = [await makeSite(options), await makeSite(options)];
  renameSync(longRecord, join(sites[0].dir, 'state'));
  const daemons = [await start(sites[0]), await start(sites[1])];
  const get = (path, headers) => async (daemon) => {
    const status = await rig.ask(daemon, path, { auth: `holder:${rig.PASSWORD}`, headers });
    if (status !== 200) throw new Error(`${path} got ${status}`);
  };
  const measures = {
    '`status`': [11, (daemon) => rig.run(process.execPath, [rig.MAIN, 'status', '--config', daemon.file])],
    metrics: [201, get('/health-check/metrics')],
    "the owner's page": [201, get('/owner', { 'sec-fetch-mode': 'navigate' })],
  };
  for (const [name, [rounds, ask]] of Object.entries(measures)) {
    const times = await inTurns(
      rounds,
      daemons.map((daemon) => () => timed(() => ask(daemon))),
    );
    ratio(`${name} with a silence rule and 1,000,000 entries, over none`, ...times, 'ms', ['≤', 1.2]);
  }
  await Promise.all(daemons.map((daemon) => daemon.stop()));
}

/** Over five minutes, in which the daemon looks at every lock once. */
async function atRest() {
  const rules = { 'a wait': [{ wait: '7d' }], 'a silence rule': [{ silence: '60d' }] };
  const daemons = [];
  for (const unlock of Object.values(rules)) daemons.push(await start(await makeSite({ keys: 1000, unlock })));
  await sleep(15_000);
  const before = daemons.map((daemon) => daemon.cpuMs());
  await sleep(300_000);
  for (const [i, rule] of Object.keys(rules).entries()) {
    const percent = (daemons[i].cpuMs() - before[i]) / 3000;
    row(`CPU at rest with 1,000 keys locked by ${rule}, % of a core`, '', percent, ['≤', 0.5]);
    await daemons[i].stop();
  }
}

const MEASURES = {
  releases,
  generated,
  atRest,
  apprise,
  floods,
  refusals,
  footprint,
  manyKeys,
  record,
  backups: () => backups({ row, ratio }),
  pack: () => files.pack({ row, ratio }),
  page: () => files.page({ row }),
  largeKeys: () => files.largeKeys({ row, ratio }),
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MEASURES);
if (chosen.some((name) => !MEASURES[name])) throw new Error(`Choose from: ${Object.keys(MEASURES).join(', ')}`);
const PROGRAMS = {
  apprise: ['apprise'],
  floods: ['wrk'],
  refusals: ['wrk'],
  pack: ['zip', 'age'],
  page: ['chromium'],
  largeKeys: ['curl'],
};
for (const program of chosen.flatMap((name) => PROGRAMS[name] ?? [])) {
  await rig.run('sh', ['-c', `command -v ${program}`]).catch(() => {
    console.error(`The benchmark needs ${program}: apt-get install ${program}`);
    process.exit(2);
  });
}

console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB\n`,
);
console.log('| Measure | Medians | Result | Target |\n| --- | --- | --- | --- |');
for (const name of chosen) await MEASURES[name]();
process.exit();
