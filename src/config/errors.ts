import { Failure } from '../util/errors.ts';

const MAX_LISTED = 100;

/** One error or warning in a config file. */
export interface Diagnostic {
  file: string;
  line?: number;
  /** The option's exact path, such as `keys.backup.route`. It is for matching, and may hold any text of the file. */
  option?: string;
  /** For the person who runs a command. It quotes names from the file, as far as `quoting.ts` allows. */
  message: string;
  /** For logs and alerts: the message without any text from the file. Default: `message`, which then quotes nothing. */
  redacted?: string;
  /** The message without the option's path, such as `must be a URL.` */
  detail?: string;
  /** Set if the config itself is valid, and the error is in a secret or CA file that it names. */
  namedFile?: 'unreadable' | 'unusable';
}

export function formatDiagnostic({ file, line, message }: Diagnostic): string {
  return `${file}${line ? `:${line}` : ''}: ${message}`;
}

function formatAll(errors: Diagnostic[]): string {
  const more = errors.length > MAX_LISTED ? [`… and ${errors.length - MAX_LISTED} more`] : [];
  return [...errors.slice(0, MAX_LISTED).map(formatDiagnostic), ...more].join('\n');
}

/**
 * A config that failed to load. In a damaged file a secret can be anywhere, even in the place of a name. So `message`
 * holds no text from the file, and is safe to log or send. Only commands print `fullMessage`.
 */
export class ConfigError extends Failure {
  override readonly failureCode = 'invalid_config';
  readonly #errors: Diagnostic[];

  constructor(errors: Diagnostic[]) {
    const isRedacted = errors.some(({ message, redacted = message }) => redacted !== message);
    const lines = formatAll(errors.map((error) => ({ ...error, message: error.redacted ?? error.message })));
    super(isRedacted ? `${lines}\nFor details, run: emergency-access validate` : lines);
    // The field is private so that printing or serialising the error cannot reveal it.
    this.#errors = errors;
  }

  get diagnostics(): Diagnostic[] {
    return this.#errors;
  }

  get fullMessage(): string {
    return formatAll(this.#errors);
  }
}
