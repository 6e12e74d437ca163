import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';

const LOGIN = { username: 'daemon', password: 'planted mail pässword' };
const refuse = (responseCode, message) => Object.assign(new Error(message), { responseCode });

/** Each takes the place of the reply to the final dot. */
const AFTER_DATA = {
  'server error': (_, done) => done(refuse(451, 'Try again later')),
  'refused as spam': (_, done) => done(refuse(554, 'Message refused')),
  reset: (socket) => socket.destroy(),
  hang: () => {},
  'a confirmation that never ends': (socket) => socket.write('250-Queued\r\n'),
  'endless reply': (socket) => {
    const flood = () => socket.write(`250-${'x'.repeat(900)}\r\n`.repeat(64), (error) => error || setImmediate(flood));
    flood();
  },
};
export const SMTP_FAULTS = [...Object.keys(AFTER_DATA), 'one refused recipient', 'one deferred recipient'];

/** The text of a one-part mail. */
export function textOfMail(raw) {
  const [, head, body] = /^(.*?)\r?\n\r?\n(.*)$/s.exec(raw);
  const unquote = () =>
    decodeURIComponent(
      body
        .replace(/=\r?\n/g, '')
        .replaceAll('%', '%25')
        .replaceAll('=', '%'),
    );
  const encoding = /^Content-Transfer-Encoding: (\S+)/im.exec(head)?.[1];
  const decoded =
    encoding === 'base64' ? Buffer.from(body, 'base64') : encoding === 'quoted-printable' ? unquote() : body;
  return String(decoded).replaceAll('\r\n', '\n').trimEnd();
}

/**
 * A mail server that wants a login. With `tls` it offers STARTTLS; `settings` go to smtp-server.
 * `provider.everything` is a text to refuse every login with.
 */
export async function startSmtp({ tls, ...settings } = {}) {
  const server = new SMTPServer({
    ...tls,
    disabledCommands: tls ? [] : ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth({ username, password }, { secure }, done) {
      provider.logins.push({ username, password, secure });
      if (provider.everything) return done(refuse(535, provider.everything));
      const right = username === LOGIN.username && [LOGIN.password, '123456'].includes(password);
      done(right && !provider.revoked ? null : refuse(535, 'Authentication failed'), { user: username });
    },
    onRcptTo({ address }, _, done) {
      const code = { 'one refused recipient': 550, 'one deferred recipient': 450 }[provider.fault];
      done(code && address.startsWith('ben@') ? refuse(code, 'Not this mailbox') : null);
    },
    async onData(stream, session, done) {
      const raw = await text(stream).catch(() => '\n\n');
      const to = session.envelope.rcptTo.map(({ address }) => address);
      const message = { raw, text: textOfMail(raw), to, secure: session.secure, greeting: session.hostNameAppearsAs };
      provider.tries.push(message);
      const fault = AFTER_DATA[provider.fault];
      if (provider.fault && --provider.faultsLeft === 0) provider.fault = undefined;
      if (fault) return fault([...server.connections].find(({ id }) => id === session.id)._socket, done);
      provider.messages.push(message);
      done(null, 'Queued as 4F2A');
    },
    ...settings,
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.server.address();
  const provider = {
    port,
    section: {
      smtp_server: '127.0.0.1',
      smtp_port: port,
      tls: settings.secure ? 'implicit' : tls ? 'starttls' : 'none',
      ...LOGIN,
      from: 'keys@example.org',
      to: ['ana@example.org', 'ben@example.org'],
    },
    logins: [],
    tries: [],
    messages: [],
    fault: undefined,
    faultsLeft: Number.POSITIVE_INFINITY,
    revoked: false,
    close: () => new Promise((resolve) => server.close(resolve)),
  };
  return provider;
}
