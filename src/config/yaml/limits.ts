// Limits on the time and memory that reading a file can take. docs/configuration.md lists them.

export const MAX_DEPTH = 64;
/** Names, values, punctuation, line ends and runs of spaces. 1 MiB of ordinary config has about 300,000. */
export const MAX_TOKENS = 400_000;
/** Counted with every alias expanded. */
export const MAX_VALUES = 500_000;
export const MAX_ERRORS = 5000;
export const MAX_WARNINGS = 100;

export const TOO_DEEP = `the file nests too deeply: more than ${MAX_DEPTH} levels. Look for brackets that are not closed.`;
export const TOO_DENSE = 'the file has too many entries to be a config. Look for text that is repeated.';
export const TOO_LARGE = 'the file expands to more than 500,000 values, or its aliases never end. Use fewer aliases.';

/** Thrown when a file exceeds a limit at `offset`. */
export class OverLimit extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}
