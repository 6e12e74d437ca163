// The server, port and TLS of a new mail backend. Plain text is used only if somebody asks for it.
import { SUBMISSION_PORT } from '../../../src/config/constants.ts';
import type { CompiledSchema } from '../../../src/config/read/schema-node.ts';
import { ask, choose, progress } from '../../terminal/prompt.ts';
import { detectMailTls } from '../mail-tls.ts';
import { checkOption } from '../validators.ts';

type Section = Record<string, string>;

function detect({ smtp_server = '', smtp_port }: Section): ReturnType<typeof detectMailTls> {
  const host = smtp_server.trim().replace(/^\[(.*)\]$/, '$1');
  return progress(`Connecting to ${host}`, () => detectMailTls(host, Number(smtp_port ?? SUBMISSION_PORT)));
}

/** False if `tls` is given, if the server is behind a proxy, or if the flags are wrong, which the edit will report. */
function canDetect(section: Section, schema: CompiledSchema<unknown>): boolean {
  const isValid = (option: string): boolean =>
    !(option in section && checkOption(schema, option)(`${section[option]}`));
  return !('tls' in section || 'use_proxy' in section) && ['smtp_server', 'smtp_port'].every(isValid);
}

/** For a script that will send a test alert: adds the `tls` that the server needs, unless that is none. */
export async function completeMailTls(section: Section, schema: CompiledSchema<unknown>): Promise<void> {
  if (!section.smtp_server || !canDetect(section, schema)) return;
  if ((await detect(section)).tls === 'implicit') section.tls = 'implicit';
}

/** Adds `smtp_server`, `smtp_port` and `tls` to the section. Those that flags gave are asked for only after a failure. */
export async function askMailServer(section: Section, schema: CompiledSchema<unknown>): Promise<void> {
  for (let isRetry = false; ; isRetry = true) {
    if (isRetry || !section.smtp_server) {
      const check = (option: string) => checkOption(schema, option);
      const server = { message: 'The mail server, such as smtp.example.org', fallback: section.smtp_server };
      section.smtp_server = await ask({ ...server, check: check('smtp_server') });
      if (isRetry || !('smtp_port' in section || 'tls' in section)) {
        const port = { message: 'Its port', fallback: section.smtp_port ?? `${SUBMISSION_PORT}` };
        section.smtp_port = await ask({ ...port, check: check('smtp_port') });
      }
    }
    if (!canDetect(section, schema)) return;
    const { tls, error } = await detect(section);
    if (tls === 'starttls' || tls === 'implicit') {
      console.error(`The server uses ${tls === 'starttls' ? 'STARTTLS' : 'TLS from the start'}.`);
      section.tls = tls;
      return;
    }
    const message = tls ? 'This server offers no TLS on that port. What now?' : `${error}. What now?`;
    const other = tls
      ? { value: 'none', label: 'Send in plain text', hint: 'the network can read the password and every alert' }
      : { value: 'starttls', label: 'Keep it, and require STARTTLS' };
    const answer = await choose({ message }, [{ value: 'retry', label: 'Enter another server or port' }, other]);
    if (answer === 'retry') continue;
    section.tls = answer;
    return;
  }
}
