import * as t from '../option-types.ts';
import { backendSection, type OptionsOf } from './common.ts';

const server = t.host('a host name alone, such as smtp.example.org. The port is smtp_port');

const ADDRESS = /[^\s\p{Cc}<>@,;:"()\\]+@[\p{L}\p{N}._-]+/u.source;
const mailbox = t.matching<{ name: string; address: string }>(
  new RegExp(`^(${ADDRESS}|[^<>\\p{Cc}]*<${ADDRESS}>)$`, 'u'),
  'an address such as ana@example.org or Ana <ana@example.org>. Put commas between several',
  'mailbox',
);

export const email = backendSection({
  smtp_server: t.about('The host name of the mail server.', server),
  smtp_port: t.about('Default: 587, or 465 with tls: implicit.', t.optional(t.integer(1, 65_535))),
  tls: t.about('Default: implicit on port 465, else starttls.', t.optional(t.oneOf('starttls', 'implicit', 'none'))),
  username: t.about('The login, if the server needs one.', t.optional(t.text)),
  password: t.about("That login's password.", t.optional(t.secret())),
  from: t.about("The sender's address.", mailbox),
  to: t.about('One address or several. The server must accept every one.', t.list(mailbox)),
  helo_name: t.about(
    "The name that this host sends with EHLO. Default: its full name, else that of public_url, else the sender's domain.",
    t.optional(t.matching(/^([\w-]+(\.[\w-]+)*|\[[\w.:]+\])$/, 'a host name, such as keys.example.org')),
  ),
  use_proxy: t.about('Connects through HTTPS_PROXY.', t.withDefault(t.boolean, false)),
});

export type EmailOptions = OptionsOf<typeof email>;
