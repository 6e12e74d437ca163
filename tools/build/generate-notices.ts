// Writes dist/generated/notices.txt: the licences of the packages that run with the program, or are bundled into it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const NOTICE_FILE = /^(licen[cs]e|notice|copying)([-_][\w-]+)?(\.md|\.txt)?$/i;

interface Manifest {
  name: string;
  version: string;
  license: string;
  author?: string | { name: string };
}

function read(...path: string[]): string {
  return readFileSync(join(ROOT, ...path), 'utf8');
}

/** Those for other systems are not installed. */
function dependencies(): string[] {
  const { packages } = JSON.parse(read('npm-shrinkwrap.json')) as { packages: Record<string, { dev?: boolean }> };
  return Object.keys(packages).filter((folder) => folder && !packages[folder]?.dev && existsSync(join(ROOT, folder)));
}

/** esbuild leaves their paths in its output. The recovery page carries its own notices. */
function bundled(): string[] {
  const code = ['program', 'age', 'zip', 'config-schema'].map((name) => read(`dist/generated/${name}.cjs`)).join();
  return code.match(/(node_modules\/(@[\w.-]+\/)?[\w.-]+\/)+/g) ?? [];
}

function notice(folder: string): string {
  const { name, version, license, author } = JSON.parse(read(folder, 'package.json')) as Manifest;
  const texts = readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((path) => NOTICE_FILE.test(basename(path)) && !path.includes('node_modules'))
    .sort()
    .map((path) => read(folder, path).trim());
  if (texts.length === 0) {
    if (license !== 'MIT') throw new Error(`${name} is under ${license}, and comes without its text.`);
    const holder = (typeof author === 'object' ? author.name : author) || `the ${name} authors`;
    texts.push(
      read('LICENSE')
        .trim()
        .replace(/^Copyright .*/m, `Copyright (c) ${holder}`),
    );
  }
  return [`===== ${name} ${version} (${license}) =====`, ...texts].join('\n\n');
}

const notices = new Set([...dependencies(), ...bundled()].map(notice));
writeFileSync(join(ROOT, 'dist/generated/notices.txt'), `${[...notices].sort().join('\n\n\n')}\n`);
