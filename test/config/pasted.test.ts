// What editors, web pages and the habits of other programs leave in a config.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: they are variables as people write them
import { expect, test } from 'vitest';
import { assignment, commaList } from '../../tools/terminal/flags.ts';
import { load, loadBackend, loadKey, MAIL } from './support.ts';

const NTFY = 'b:\n  backend: ntfy\n  url: http://127.0.0.1:9\n  topic: t\n';
const login = (password) => loadBackend({ ...MAIL, username: 'ana', password });
const loginFromFile = (pw) => loadBackend({ ...MAIL, username: 'ana', password_file: 'pw' }, { pw });

test('a block of text gives a one-line option without its line end', () => {
  const { options, secrets, warnings } = loadBackend(`${NTFY}  user: >\n    ana\n  password: |+\n    p w\n\n`);
  expect([options.user, options.password, warnings]).toEqual(['ana', 'p w', []]);
  expect(secrets).toContain('p w');
});

test.each(['p w\n\n', 'p w\r\n\r\n', '\np w\n \t\n'])('the secret file %j', (content) => {
  const { options, warnings } = loginFromFile(content);
  expect([options.password, warnings]).toEqual(['p w', []]);
});

test('a secret file in a code page is refused with its cause', () => {
  expect(() => loginFromFile(Buffer.from('grüße', 'latin1'))).toThrow('not UTF-8 or UTF-16 text');
});

test('text for people stays as it is written', () => {
  const instructions = '\nRun: cd ${HOME}\n“Then”\u00a0call.\n';
  expect(loadKey({ instructions })).toMatchObject({ instructions, warnings: [] });
});

test.each([
  '${PLANTED}',
  '${PLANTED:-x}',
  'a${env:PLANTED}',
  '$PLANTED',
  '$(cat PLANTED)',
  '%PLANTED%',
  '{{ PLANTED }}',
])('the password %s is used as written, with a warning that does not quote it', (password) => {
  const { options, warnings } = login(password);
  expect(options.password).toBe(password);
  expect(warnings).toEqual([expect.stringMatching(/ntfy.yml:\d+: b.password .*not expanded.* password_file\.$/)]);
  expect(warnings[0]).not.toContain('PLANTED');
});

test.each(['pa$$word', '$ecret', 'a%20b%', 'a{b}$', 'KEY=', 'grüße'])('the password %s gets no warning', (password) => {
  expect(login(password).warnings).toEqual([]);
});

test.each([
  ['password: abc #planted', 'abc', 1],
  ['password: abc\t#1 planted', 'abc', 1],
  ['password: abc # a remark', 'abc', 0],
  ['password: "abc #1" #remark', 'abc #1', 0],
  ['password: abc#1', 'abc#1', 0],
])('%j gives %j, and %i warnings of a comment', (line, password, count) => {
  const { options, warnings } = loadBackend(`${NTFY}  priority: 5 #loud\n  user: ana\n  ${line}\n`);
  expect(options.password).toBe(password);
  expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/:7: b.password ends before #.*in quotes/)));
  expect(warnings.join()).not.toContain('planted');
});

test.each([
  ['planted ', 'a space at its start or end'],
  ['planted\nlogin: ana', 'more than one line'],
  ['plan\u200bted', 'an invisible character'],
  ['“planted”', 'a curly quote'],
  ['"planted"', 'quotes around it'],
  ['SMTP_PASSWORD=planted', 'a name and ='],
])('the secret file %j is used as written, with a warning', (content, cause) => {
  const { options, warnings } = loginFromFile(`${content}\n`);
  expect([options.password, warnings]).toEqual([content, [expect.stringContaining(cause)]]);
  expect(warnings[0]).not.toContain('planted');
});

test.each([
  ['~/state', 1],
  ['$HOME/state', 1],
  ['${CREDENTIALS_DIRECTORY}/state', 0],
])('the path %s gets %i warnings', (state_dir, count) => {
  expect(load({ files: { state_dir } }).warnings).toHaveLength(count);
});

test('a padded name in a list is that name', () => {
  expect(loadKey({ backends: [' b', 'b\u00a0'] }).backends).toEqual(['b']);
  expect(loadKey({ backends: 'b, ' }).backends).toEqual(['b']);
  expect(commaList('a,\u00a0b\nc,')).toEqual(['a', 'b', 'c']);
});

test('JSON may have comments and trailing commas', () => {
  const { server, contact, warnings } = load(`// Mine
{ /* "contact": "old",
  */ "contact": "a // b /* c */ \\" d", // it's "new
  "server": {"port": 1 // one: two
  ,},
} // end`);
  expect([server.port, contact, warnings]).toEqual([1, 'a // b /* c */ " d', []]);
});

test.each([`{contact: a // b}`, `{"contact": 'a // b'}`, '//note: x\ncontact: a // b'])(
  '%j is YAML, and has no comment',
  (text) => {
    expect(load(text).contact).toBe('a // b');
  },
);

test.each([
  ['server:\n  port:\u00a01\n', ':2: this line has a no-break space (U+00A0)'],
  ['server:\n  host: localhost\n  port:\u00a01\n  allow_remote: no\n', ':3: this line has a no-break space'],
  ['contact: |\n  Ana\nversion:\u00a01\n', ':3: this line has a no-break space'],
  ['server:\n\u00a0 port: 1\n', ':2: this line has a no-break space'],
  ['server:\n  port\uff1a1\n', ':2: this line has a full-width colon'],
  ['server:\n  po\u200brt: 1\n', 'It has an invisible character (U+200B). Did you mean port?'],
  ['server:\n  port: “1”\n', 'a curly quote'],
  ['version: “1”\n', 'a curly quote'],
  ['```yaml\nserver:\n  port: 1\n```\n', ':1: this line is a code fence'],
  ['```yaml\n# Mine\nserver:\n  port: 1\n```\n', ':1: this line is a code fence'],
  ['# Mine\n```yaml\n# Yours\nversion: 1\n```\n', ':2: this line is a code fence'],
  ['~~~yaml\n# Mine\nversion: 1\n~~~\n', ':1: this line is a code fence'],
  ['  ```json\n  {"version": 1}\n  ```\n', ':1: this line is a code fence'],
  ['version: 1\n```\n', ':2: this line is a code fence'],
  ['routes: {health_username: "a\\tb"}', 'a tab or another control character'],
  ['{“server”: {}}', 'a curly quote'],
  ['{"server":\u00a0{"port": 1}}', 'a no-break space'],
  ['{"version": "1"\uff0c "server": {}}', 'a full-width comma'],
  ['keys:\n  "a\u200b": {}\n', 'invalid name, with an invisible character'],
  ['server:\n  port: 1,\n', 'Leave out the ","'],
  ['server:\n  port: 1 // one\n', 'a comment starts with #'],
  ['// Mine\nserver:\n  port: 1\n', ':1: this comment is not read as one'],
  ['{\n// Mine\n"version": "1"\n"server": {}}', ':4: a comma'],
  ['server:\n  port: ${PORT}\n', 'Variables are not expanded'],
  ['server: {port: ${PORT}}\n', 'variables are not expanded'],
  ['contact: {{ name }}\n', 'variables are not expanded'],
  ['monitor:\n  heartbeat_url: ${URL}\n', 'name that in heartbeat_url_file'],
  ['monitor:\n  heartbeat_url: !secret url\n', 'tags are not expanded'],
  ['monitor:\n  heartbeat_url_file: ~/url\n', 'nor is ~'],
])('%j is refused with its cause', (text, cause) => {
  expect(() => load(text)).toThrow(cause);
});

test('a name that differs invisibly is refused with its cause, in either file and in a flag', () => {
  expect(() => loadKey({ backends: ['b\u200b'] })).toThrow('It has an invisible character');
  expect(() => loadBackend(NTFY.replace('b:', '"b ":'))).toThrow('That name has a space at its start or end');
  expect(() => assignment('wait\uff1d7d', 'Wrong')).toThrow('a full-width character (U+FF1D)');
});

test('an option that a no-break space takes out of its section gets a warning, and a block of text none', () => {
  const { warnings } = loadBackend(`${NTFY}  title: |\n    Call:\u00a0Ana\n\u00a0\u00a0priority: 5\n`);
  expect(warnings).toEqual([expect.stringContaining('ntfy.yml:7: this line has a no-break space')]);
});
