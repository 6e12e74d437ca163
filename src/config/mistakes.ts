import { Failure } from '../util/errors.ts';

export interface Mistake {
  file: string;
  line?: number;
  /** The option's path, such as `keys.backup.route`. The message starts with it. */
  option?: string;
  message: string;
  /** Set where the config is right as written, and the fault is in a secret or CA file that it names. */
  namedFile?: 'unreadable' | 'unusable';
}

export function formatMistake({ file, line, message }: Mistake): string {
  return `${file}${line ? `:${line}` : ''}: ${message}`;
}

export class ConfigError extends Failure {
  constructor(readonly problems: Mistake[]) {
    const more = problems.length > 100 ? [`… and ${problems.length - 100} more`] : [];
    super([...problems.slice(0, 100).map(formatMistake), ...more].join('\n'));
  }
}
