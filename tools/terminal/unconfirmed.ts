import { oneLine } from '../../src/util/text.ts';

/** A line for each backend that no real message has proved, with the command that does. */
export function unconfirmed(backends: [name: string, { confirm_with?: string }][]): string[] {
  return backends.flatMap(([name, { confirm_with }]) =>
    confirm_with
      ? oneLine(`${name} has never confirmed a real message with its present settings. Run: ${confirm_with}`, 400)
      : [],
  );
}
