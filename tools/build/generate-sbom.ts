// Writes dist/generated/sbom.cdx.json: every package in the program, in the CycloneDX format that scanners read.
// It has no time or serial number, so that the build stays reproducible.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type LockedPackage, ROOT, read, shippedPackages } from './packages.ts';

function component(
  type: string,
  name: string,
  { version, license, integrity }: LockedPackage,
): Record<string, unknown> {
  const purl = `pkg:npm/${name.replace('@', '%40')}@${version}`;
  const sha512 = /^sha512-(.*)/.exec(integrity ?? '')?.[1];
  return {
    type,
    name,
    version,
    purl,
    'bom-ref': purl,
    licenses: license && [{ expression: license }],
    hashes: sha512 && [{ alg: 'SHA-512', content: Buffer.from(sha512, 'base64').toString('hex') }],
  };
}

const manifest = JSON.parse(read('package.json')) as LockedPackage & { name: string };
const libraries = [...shippedPackages()].map(([folder, locked]) =>
  component('library', folder.replace(/^.*node_modules\//, ''), locked),
);
const sbom = {
  bomFormat: 'CycloneDX',
  specVersion: '1.5',
  version: 1,
  metadata: { component: component('application', manifest.name, manifest) },
  // One version of a package can be installed in several folders.
  components: [...new Map(libraries.map((library) => [library.purl, library])).values()],
};
writeFileSync(join(ROOT, 'dist/generated/sbom.cdx.json'), `${JSON.stringify(sbom, null, 2)}\n`);
