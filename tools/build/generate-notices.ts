// Writes dist/generated/notices.txt: the licences of the packages that run with the program, or are bundled into it.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ROOT, read, shippedPackages } from './packages.ts';

const NOTICE_FILE = /^(licen[cs]e|notice|copying)([-_][\w-]+)?(\.md|\.txt)?$/i;

interface Manifest {
  name: string;
  version: string;
  license: string;
  author?: string | { name: string };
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

const installed = [...shippedPackages().keys()].filter((folder) => existsSync(join(ROOT, folder)));
const notices = new Set(installed.map(notice));
writeFileSync(join(ROOT, 'dist/generated/notices.txt'), `${[...notices].sort().join('\n\n\n')}\n`);
