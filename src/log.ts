import { appendFileSync } from 'node:fs';
import { type Logger, pino } from 'pino';
import type { Config } from './config/load.ts';
import { messageOf } from './errors.ts';
import { scrubber } from './text.ts';

export interface LogLine {
  level: number;
  time: string;
  msg: string;
  forward?: boolean;
}

/** JSON lines to `out` and to `files.log_file`, with the config's secrets blanked. */
export class Log {
  readonly logger: Logger;
  /** Sees every line, after blanking. */
  listener?: (line: LogLine) => void;
  private scrub = scrubber([]);
  private file?: string;
  private fileWorks = true;

  constructor(private readonly out: (line: string) => void) {
    const redact = ['password', 'token', 'authorization', 'key_part'].flatMap((name) => [name, `*.${name}`]);
    const options = { base: undefined, timestamp: pino.stdTimeFunctions.isoTime, redact };
    this.logger = pino(options, { write: (line: string) => this.write(line) });
  }

  configure(config: Config): void {
    this.scrub = scrubber(config.secrets);
    this.file = config.files.log_file;
  }

  private write(raw: string): void {
    const blank = (name: string, value: unknown): unknown =>
      typeof value === 'string' && name !== 'time' ? this.scrub(value) : value;
    const entry = JSON.parse(raw, blank) as LogLine;
    const line = `${JSON.stringify({ ...entry, forward: undefined })}\n`;
    this.out(line);
    this.listener?.(entry);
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
