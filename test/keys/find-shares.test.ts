import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findShares } from '../../tools/keys/find-shares.ts';
import { formatShare } from '../../tools/keys/share.ts';
import { asText } from '../../tools/keys/wrapping.ts';

const A = 'EAS1 EFFD KJFT T002 N001 6748 F0K1 275W ZTCA 7S57 Y69C K39H 4E3V QAP9 ZV52 K88Z W5Q1 WDZQ X9T5';
const B = 'EAS1 EFFD KJFT T002 N002 PVKR FRSD SG55 ANCK YZY3 D7Q1 DNZC MMZ3 S901 WNZB EKGR 6FH7 KB3C 4P6E';

const find = (text) => findShares(text, 'it').map((one) => (one instanceof Error ? one.message : formatShare(one)));
const wrap = (share, between, width = 30) => share.match(new RegExp(`.{1,${width}}`, 'g')).join(between);
const numbered = (share) => share.match(/.{1,30}/g).map((line, i) => `${i + 1}. ${line}\n`);
const utf16 = (text) => Buffer.from(`\ufeff${text}\r\n`, 'utf16le').toString('base64');

const FORMS = {
  'headings and labels': (a, b) => `Our EAS1 shares, easily lost\n\nShare 1 (Ana):\n${a}\n\nShare 2 (Bo):\n${b}\n`,
  sentences: (a, b) => `Mine is ${a} keep this very safe and yours is ${b}. Love from 12 High Street, 2031`,
  'quoted mail': (a, b) => `On 3 May, Bo wrote:\n> > ${wrap(a, '\n> > ', 27)}\n>\n> ${wrap(b, '\n> ')}\n-- \nBo`,
  'quoting by name': (a, b) => `Bo> ${wrap(a, '\nBo> ')}\nAna> ${wrap(b, '\nAna> ', 33)}`,
  'quoted-printable': (a, b) => `share=${wrap(a, '=\n', 41)}=20\n${b.replaceAll(' ', '=C2=A0')}`,
  HTML: (a, b) => `<p class="x">${wrap(a, '<br>')}</p><td>${b.replaceAll(' ', '&nbsp;')}</td>`,
  Markdown: (a, b) => `# Shares\n\n| Ana | \`${a}\` | 2031 |\n\n\`\`\`text\n${wrap(b, '\n')}\n\`\`\`\n**Done**`,
  brackets: (a, b) => `<${a}>, [_${b}_]`,
  'numbered lines': (a, b) => [...numbered(a), ...numbered(b)].join(''),
  'JSON answers': (a, b) => [a, b].map((one) => JSON.stringify({ key_part: wrap(one, '\r\n'), key_id: 'x' })).join(''),
  'JSON answers in base64': (a, b) =>
    JSON.stringify([a, b].map((one) => ({ key_part: utf16(one), encoding: 'base64' }))),
  'no groups, in lower case': (a, b) =>
    `one: ${a.replaceAll(' ', '')}\ntwo: ${b.replaceAll(' ', '')} bye`.toLowerCase(),
  'Latin-1': (a, b) => asText(Buffer.from(`Schl\xfcssel\r\n${a}\r\nf\xfcr Bo\r\n${b}`, 'latin1')),
};

test.each(Object.entries(FORMS))('finds shares, and names a typo, amid %s', (_, form) => {
  expect(find(form(A, B))).toEqual([A, B]);
  expect(find(form(A.replace('275W', '276W'), B))).toEqual([expect.stringContaining('1) has a typo in group 8.'), B]);
  expect(find(form(A, B.replace('KB3C', 'KBC')))).toEqual([A, expect.stringContaining('2) has a typo in group 18.')]);
});

test('reads past the foot of a page, and shares with nothing between them', () => {
  expect(find(A.replace(' Y69C', '\n\n- 1 -\nPrinted on 3 May\n\nY69C'))).toEqual([A]);
  expect(find(`${A}${B}END`.replaceAll(' ', ''))).toEqual([A, B]);
});

test('names a wrong, missing or extra character in each group of the header and the checksum', () => {
  const groups = B.split(' ');
  for (const i of [0, 1, 2, 3, 4, 17, 18]) {
    for (const middle of ['X', '', `X${groups[i][1]}`]) {
      const typed = groups.with(i, groups[i][0] + middle + groups[i].slice(2)).join(' ');
      const [first, second, ...more] = find(`${A}\nShare 2\n${typed}\nKeep it safe.`);
      expect([first, more], typed).toEqual([A, []]);
      expect(second, typed).toContain(`has a typo in group ${i + 1}.`);
    }
  }
});

test('says what else is wrong', () => {
  expect(find(`Bo:\n${A.slice(0, 70)}\nThat is all.`)).toEqual([expect.stringMatching(/^it has typos, or a part/)]);
  expect(find('Please release it easily.')).toEqual([expect.stringMatching(/^it is not a share/)]);
  expect(find('-----BEGIN AGE ENCRYPTED FILE-----\nYWdl')).toEqual([expect.stringContaining('age -d')]);
});

test('finds exactly the shares in any text, and no other share when text gets inside one', () => {
  const text = fc.oneof(fc.lorem({ mode: 'sentences' }), fc.string({ unit: 'grapheme' }), fc.string());
  const around = fc.property(text, text, text, (x, y, z) => {
    expect(find(`${x} ${A} ${y} ${B} ${z}`)).toEqual([A, B]);
  });
  fc.assert(around, { seed: 15, numRuns: 200 });
  const inside = fc.property(fc.string(), fc.nat(A.length), (x, at) => {
    for (const found of find(A.slice(0, at) + x + A.slice(at))) if (found !== A) expect(found).toMatch(/^it /);
  });
  fc.assert(inside, { seed: 15, numRuns: 30 });
});
