import { domainToASCII } from 'node:url';
import type { EmailOptions } from '../../config/backends/email.ts';
import { IMPLICIT_TLS_PORT, SUBMISSION_PORT } from '../../config/constants.ts';
import { isLoopback } from '../../util/addresses.ts';
import { oneLine } from '../../util/text.ts';
import type { Provider } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import { converse, type MailServer } from '../transport/smtp.ts';

function serverOf({ smtp_server, smtp_port, tls, username, password, use_proxy }: EmailOptions): MailServer {
  return {
    host: smtp_server,
    port: smtp_port ?? (tls === 'implicit' ? IMPLICIT_TLS_PORT : SUBMISSION_PORT),
    tls: tls ?? (smtp_port === IMPLICIT_TLS_PORT ? 'implicit' : 'starttls'),
    username,
    password,
    useProxy: use_proxy,
  };
}

export const email: Provider<EmailOptions> = {
  send(options, alert, tools) {
    const { from, to } = options;
    return converse(serverOf(options), tools, async (transport) => {
      const sent = await transport.sendMail({
        from,
        to,
        subject: titleOf(alert),
        text: fit(alert, { limit: 100_000 }),
        // The same for each try, so that a mailbox can drop duplicates.
        messageId: `<${alert.id}@${domainToASCII(from.address.replace(/.*@/, ''))}>`,
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
      // It resolves as soon as one recipient was accepted.
      if (sent.rejected?.length !== 0) throw sent.rejectedErrors?.[0];
      return { receipt: oneLine(String(sent.response)) };
    });
  },

  async probe(options, tools) {
    const server = serverOf(options);
    await converse(server, tools, (transport) => transport.verify());
    const exposed = server.tls === 'none' && server.password && !isLoopback(server.host);
    return {
      proved: server.username ? ['connection', 'login'] : ['connection'],
      unproved: ['sender', 'recipients'],
      warnings: exposed ? ['the password crosses the network in clear text (tls: none)'] : [],
    };
  },
};
