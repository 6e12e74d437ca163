import { hostname } from 'node:os';
import { domainToASCII } from 'node:url';
import type { EmailOptions } from '../../config/backends/email.ts';
import { IMPLICIT_TLS_PORT, SUBMISSION_PORT } from '../../config/constants.ts';
import { isLoopback } from '../../util/addresses.ts';
import { oneLine } from '../../util/text.ts';
import type { Provider, Tools } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import { type MailServer, withSmtp } from '../transport/smtp.ts';

function senderDomain({ from }: EmailOptions): string {
  return domainToASCII(from.address.replace(/.*@/, ''));
}

/** Relays refuse an EHLO name that is an IP address, a single word or localhost. */
function isFullName(name = ''): boolean {
  return /^([a-z\d-]+\.)+[a-z][a-z\d-]*$/i.test(name) && !/^localhost\.|\.localdomain$/i.test(name);
}

/** Each of the two options has a default that depends on the other. */
export function portAndTls({ smtp_port, tls }: EmailOptions): Pick<MailServer, 'port' | 'tls'> {
  return {
    port: smtp_port ?? (tls === 'implicit' ? IMPLICIT_TLS_PORT : SUBMISSION_PORT),
    tls: tls ?? (smtp_port === IMPLICIT_TLS_PORT ? 'implicit' : 'starttls'),
  };
}

function serverOf(options: EmailOptions, { publicUrl = '' }: Tools): MailServer {
  const { smtp_server, username, password, use_proxy, helo_name } = options;
  return {
    host: smtp_server,
    ...portAndTls(options),
    username,
    password,
    useProxy: use_proxy,
    heloName: helo_name ?? [hostname(), URL.parse(publicUrl)?.hostname, senderDomain(options)].find(isFullName),
  };
}

export const email: Provider<EmailOptions> = {
  send(options, alert, tools) {
    const { from, to } = options;
    // After a partial success, a retry goes only to the recipients that were rejected.
    const remaining = tools.progress.get('remaining')?.split('\n');
    return withSmtp(serverOf(options, tools), tools, async (transport) => {
      const sent = await transport.sendMail({
        from,
        to,
        envelope: remaining && { from: from.address, to: remaining },
        subject: titleOf(alert),
        text: fit(alert, { limit: 100_000 }),
        // The same for each try, so that a mailbox can drop duplicates.
        messageId: `<${alert.id}@${senderDomain(options)}>`,
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
      // sendMail also resolves if only some of the recipients were accepted.
      if (sent.rejected?.length === 0) return { receipt: oneLine(String(sent.response)) };
      tools.progress.set('remaining', sent.rejected?.join('\n') ?? '');
      const refusals = sent.rejectedErrors ?? [];
      throw refusals.find(({ responseCode = 0 }) => responseCode >= 500) ?? refusals[0];
    });
  },

  async probe(options, tools) {
    const server = serverOf(options, tools);
    await withSmtp(server, tools, (transport) => transport.verify());
    const exposed = server.tls === 'none' && server.password && !isLoopback(server.host);
    return {
      proved: server.username ? ['connection', 'login'] : ['connection'],
      unproved: ['sender', 'recipients'],
      warnings: exposed ? ['the password crosses the network in clear text (tls: none)'] : [],
    };
  },
};
