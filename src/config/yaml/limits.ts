// What bounds the time and memory of reading a file. docs/configuration.md states these.

export const MAX_DEPTH = 64;
/** Names, values, punctuation, line ends and runs of spaces. 1 MiB of ordinary config has about 300,000. */
export const MAX_TOKENS = 400_000;
/** With every alias written out. */
export const MAX_VALUES = 500_000;
export const MAX_ERRORS = 5000;
export const MAX_WARNINGS = 100;

export const TOO_DEEP = `the file nests too deeply: more than ${MAX_DEPTH} levels. Look for brackets that are not closed.`;
export const TOO_DENSE = 'the file has too many entries to be a config. Look for text that is repeated.';
export const TOO_LARGE = 'the file stands for more than 500,000 values, or its aliases never end. Use fewer aliases.';

/** Stops the reading at `offset`. */
export class OverLimit extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}
