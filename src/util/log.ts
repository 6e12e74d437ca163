import { appendFileSync } from 'node:fs';
import { type Logger, pino } from 'pino';
import { messageOf } from './errors.ts';
import { scrubber } from './text.ts';

export interface LogLine {
  level: number;
  time: string;
  msg: string;
  forward?: boolean;
}

/** Writes JSON lines to `out` and to `files.log_file`, with the config's secrets redacted. */
export class Log {
  readonly logger: Logger;
  private scrub = scrubber([]);
  private file?: string;
  private fileWorks = true;

  /** `onLine` sees every line, after redaction. */
  constructor(
    private readonly out: (line: string) => void,
    private readonly onLine: (line: LogLine) => void,
  ) {
    const redact = ['password', 'token', 'authorization', 'key_part'].flatMap((name) => [name, `*.${name}`]);
    const options = { base: undefined, timestamp: pino.stdTimeFunctions.isoTime, redact };
    this.logger = pino(options, { write: (line: string) => this.write(line) });
  }

  configure(secrets: string[], file: string | undefined): void {
    this.scrub = scrubber(secrets);
    this.file = file;
  }

  private write(raw: string): void {
    const redact = (name: string, value: unknown): unknown =>
      typeof value === 'string' && name !== 'time' ? this.scrub(value) : value;
    const entry = JSON.parse(raw, redact) as LogLine;
    const line = `${JSON.stringify({ ...entry, forward: undefined })}\n`;
    this.out(line);
    this.onLine(entry);
    try {
      // Opened for each line, so that it can be rotated without a signal.
      if (this.file) appendFileSync(this.file, line, { mode: 0o640 });
      this.fileWorks = true;
    } catch (error) {
      if (!this.fileWorks) return;
      this.fileWorks = false;
      this.logger.warn(`files.log_file cannot be written: ${messageOf(error)}`);
    }
  }
}
