import { cpSync, existsSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cli, ROOT, tempDir } from '../support/cli.ts';
import { KEY_TEXT, makeSite, PASSWORD } from '../support/daemon.ts';
import { run } from './support/servers.ts';

const SLOW = { timeout: 590_000 };

/** Without the settings that `npm run` hands down, which point into the checkout. The machine's proxy stays. */
const env = Object.fromEntries(
  Object.entries(process.env).map(([name, value]) => {
    if (name === 'PATH') return [name, value.replace(/[^:]*node_modules\/\.bin:/g, '')];
    return [name, /^npm_(package|lifecycle|config_(local_)?prefix)/.test(name) ? undefined : value];
  }),
);
const npm = (cwd, ...args) => run('npm', [...args, '--prefer-offline'], { cwd, env, ...SLOW });

// A repository of the files as they now are. Packing in the checkout would rebuild dist/ under the other tests.
let repository;
beforeAll(async () => {
  repository = await mkdtemp(join(tmpdir(), 'emergency-access-repository-'));
  const { stdout } = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of stdout.split('\0').filter((file) => file && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(repository, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.org', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']]) {
    await run('git', args, { cwd: repository });
  }
});
afterAll(() => rmSync(repository, { recursive: true, force: true }));

async function expectWorking(prefix) {
  const program = join(prefix, 'bin/emergency-access');
  const installed = join(realpathSync(prefix), 'lib/node_modules/emergency-access');
  expect(realpathSync(program)).toBe(join(installed, 'dist/tools/main.js'));
  expect(readdirSync(installed)).toEqual(expect.arrayContaining(['Caddyfile.example', 'config', 'docs', 'systemd']));
  expect((await run('sh', [join(installed, 'tools/install.sh'), '--help'])).stdout).toContain('Usage');
  for (const absent of ['src', 'test', 'node_modules/typescript']) {
    expect(existsSync(join(installed, absent)), absent).toBe(false);
  }
  const json = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
  const { packages } = json(ROOT, 'npm-shrinkwrap.json');
  for (const path of Object.keys(packages[''].dependencies).map((name) => `node_modules/${name}`)) {
    expect(json(installed, path, 'package.json').version, path).toBe(packages[path].version);
  }

  await expectRelease([program], prefix);
}

async function expectRelease([program, ...args], cwd) {
  // Help loads every command, and so every library that they import.
  expect((await run(program, [...args, '--help'], { cwd })).stdout).toContain('serve');
  const site = await makeSite();
  const daemon = await site.start({ command: [program, ...args], cwd });
  expect((await daemon.request('/health', { auth: `health:${PASSWORD}` })).status).toBe(200);
  expect((await daemon.get('backup')).json).toMatchObject({ key_part: KEY_TEXT, notified_backends: ['a', 'b'] });
}

test('the tarball from npm pack installs and releases a key', SLOW, async () => {
  const prefix = tempDir();
  await npm(repository, 'pack', '--pack-destination', prefix);
  const [tarball] = readdirSync(prefix);
  await npm(prefix, 'install', '--global', '--prefix', prefix, `./${tarball}`);
  await expectWorking(prefix);
});

test('both packages are the same bytes under another path, umask, time zone and locale', SLOW, async () => {
  const build = async (umask, more) => {
    const dir = join(tempDir(), umask);
    const script = `umask ${umask} && git clone -q "$0" "$1" && cd "$1" && npm run deb && npm pack && sha256sum *.tgz *.deb`;
    const { stdout } = await run('sh', ['-c', script, repository, dir], { env: { ...env, ...more }, ...SLOW });
    return stdout.match(/^[0-9a-f]{64} .*/gm);
  };
  const [usual, other] = await Promise.all([
    build('022', { TZ: 'UTC', LC_ALL: 'C' }),
    build('077', { TZ: 'Asia/Tokyo', LC_ALL: 'C.UTF-8' }),
  ]);
  expect(usual).toHaveLength(2);
  expect(other).toEqual(usual);
});

test('a git URL installs and releases a key', SLOW, async () => {
  const prefix = tempDir();
  await npm(prefix, 'install', '--global', '--prefix', prefix, '--install-links', `git+file://${repository}`);
  await expectWorking(prefix);
});

test('the Debian package passes lintian, and what it holds releases a key', SLOW, async () => {
  const { version, dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const arch = (await run('dpkg', ['--print-architecture'])).stdout.trim();
  const deb = join(repository, `emergency-access_${version}_${arch}.deb`);
  await npm(repository, 'run', 'deb');
  await run('lintian', ['--no-override', '--fail-on', 'error,warning', deb], SLOW);

  const root = tempDir();
  const read = (path) => readFileSync(join(root, path), 'utf8');
  await run('dpkg-deb', ['--raw-extract', deb, root]);
  // What dpkg does not own, it cannot delete.
  expect(readdirSync(root).sort()).toEqual(['DEBIAN', 'usr']);
  await run('shellcheck', ['-x', ...['postinst', 'prerm', 'postrm'].map((name) => join(root, 'DEBIAN', name))], {
    cwd: ROOT,
  });
  const unit = read('usr/lib/systemd/system/emergency-access.service');
  expect(unit).toContain('ExecStart=/usr/bin/emergency-access serve');
  expect(unit).not.toContain('/usr/local');

  const notices = read('usr/lib/emergency-access/dist/generated/notices.txt');
  for (const name of [...Object.keys(dependencies), 'ajv']) expect(notices).toContain(`===== ${name} `);
  expect(notices).toContain(readFileSync(join(ROOT, 'node_modules/age-encryption/LICENSE'), 'utf8').trim());

  const sbom = JSON.parse(read('usr/lib/emergency-access/dist/generated/sbom.cdx.json'));
  expect(sbom).toMatchObject({
    bomFormat: 'CycloneDX',
    metadata: { component: { name: 'emergency-access', version } },
  });
  const listed = sbom.components.map(({ name, version }) => `${name} ${version}`);
  const inPage = read('usr/lib/emergency-access/dist/generated/recovery-page.html').match(
    /(?<=^|>)[@a-z/.-]+ \d+\.\d+\.\d+$/gm,
  );
  const installed = readdirSync(join(root, 'usr/lib/emergency-access/node_modules'), { recursive: true })
    .filter((path) => /(^|node_modules\/)(@[^/]+\/)?[^/@]+\/package\.json$/.test(path))
    .map((path) => JSON.parse(read(`usr/lib/emergency-access/node_modules/${path}`)))
    .map(({ name, version }) => `${name} ${version}`);
  expect(listed).toEqual(expect.arrayContaining([...inPage, ...installed, expect.stringMatching(/^modern-tar /)]));
  expect(listed.filter((name) => /^(vitest|typescript|esbuild) /.test(name))).toEqual([]);

  const page = join(root, 'usr/share/man/man1/emergency-access.1.gz');
  const { stdout: manual } = await run('man', ['--local-file', page], { env: { MANWIDTH: '400' } });
  const { stdout: help } = await cli(['--help']);
  for (const [, name] of help.matchAll(/^ {2}(?!help)([a-z][\w-]*) /gm)) expect(manual).toContain(`\n   ${name} `);
  expect(manual).toMatch(/key add \[options\] \[id\].*--unlock <rule>.*emergency-access key add/s);

  await expectRelease([process.execPath, join(root, 'usr/bin/emergency-access')], root);
});
