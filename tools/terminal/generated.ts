import { createRequire } from 'node:module';

/** The path of a file that the build has written. */
export function generatedFile(name: string): string {
  return createRequire(import.meta.url).resolve(`#generated/${name}`);
}
