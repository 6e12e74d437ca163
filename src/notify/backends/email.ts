import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import * as f from '../../config/fields.ts';
import { secret } from '../../config/secret.ts';
import { isLoopback } from '../../util/addresses.ts';
import { oneLine } from '../../util/text.ts';
import { defineBackend } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import { converse, type MailServer } from '../transport/smtp.ts';
import { checkPair } from './options.ts';

const IMPLICIT_PORT = 465;
const SUBMISSION_PORT = 587;

const server = f.scalar({ type: 'string' }, '', (text) => {
  const host = text.trim();
  const usable = isIP(host) || (/^[\w.-]+$/.test(host) && URL.canParse(`https://${host}`));
  return usable ? host : new f.Wrong('must be a host name alone, such as smtp.example.org. The port is smtp_port.');
});

const mailbox = f.scalar({ type: 'string' }, { name: '', address: '' }, (text) => {
  const [, name = '', address = text.trim()] = /^([^<>\p{Cc}]*)<(.*)>$/u.exec(text.trim()) ?? [];
  return /^[^\s\p{Cc}<>@,;:"()\\]+@[\p{L}\p{N}._-]+$/u.test(address)
    ? { name: name.trim().replace(/^"(.*)"$/, '$1'), address }
    : new f.Wrong('must be an address such as ana@example.org or Ana <ana@example.org>. Put commas between several.');
});

const options = {
  smtp_server: f.about('The host name of the mail server.', server),
  smtp_port: f.about('Default: 587, or 465 with tls: implicit.', f.optional(f.integer(1, 65_535))),
  tls: f.about('Default: implicit on port 465, else starttls.', f.optional(f.oneOf('starttls', 'implicit', 'none'))),
  username: f.about('The login, if the server needs one.', f.optional(f.text)),
  password: f.about("That login's password.", f.optional(secret())),
  from: f.about("The sender's address.", mailbox),
  to: f.about('One address or several. The server must accept every one.', f.list(mailbox)),
  use_proxy: f.about('Connects through HTTPS_PROXY.', f.withDefault(f.boolean, false)),
};

function serverOf({
  smtp_server,
  smtp_port,
  tls,
  username,
  password,
  use_proxy,
}: f.Values<typeof options>): MailServer {
  return {
    host: smtp_server,
    port: smtp_port ?? (tls === 'implicit' ? IMPLICIT_PORT : SUBMISSION_PORT),
    tls: tls ?? (smtp_port === IMPLICIT_PORT ? 'implicit' : 'starttls'),
    username,
    password,
    useProxy: use_proxy,
  };
}

export const email = defineBackend({
  options,

  check({ smtp_port, tls, username, password, to }, spot) {
    checkPair(spot, 'username', username, password);
    if (to.length === 0) spot.at('to').fail('is empty. Add an address.');
    if (tls === 'implicit' && smtp_port === SUBMISSION_PORT)
      spot.at('tls').fail('is implicit, but port 587 is for STARTTLS. Write tls: starttls, or smtp_port: 465.');
    if (tls && tls !== 'implicit' && smtp_port === IMPLICIT_PORT)
      spot.at('tls').fail(`is ${tls}, but port 465 is for implicit TLS. Write tls: implicit, or smtp_port: 587.`);
  },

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
});
