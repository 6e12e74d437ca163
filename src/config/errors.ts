import { Failure } from '../util/errors.ts';

export interface Diagnostic {
  file: string;
  line?: number;
  /** The option's path, such as `keys.backup.route`. The message starts with it. */
  option?: string;
  message: string;
  /** The message without the option's path, such as `must be a URL.` */
  detail?: string;
  /** Set where the config is right as written, and the fault is in a secret or CA file that it names. */
  namedFile?: 'unreadable' | 'unusable';
}

export function formatDiagnostic({ file, line, message }: Diagnostic): string {
  return `${file}${line ? `:${line}` : ''}: ${message}`;
}

export class ConfigError extends Failure {
  override readonly failureCode = 'invalid_config';

  constructor(readonly errors: Diagnostic[]) {
    const more = errors.length > 100 ? [`… and ${errors.length - 100} more`] : [];
    super([...errors.slice(0, 100).map(formatDiagnostic), ...more].join('\n'));
  }
}
