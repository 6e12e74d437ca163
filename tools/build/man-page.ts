// Prints the man page, made from the help of every command.
import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { createProgram, type Manifest } from '../program.ts';

const NAME = 'emergency-access';

/** As text, whatever it holds. */
function roff(text: string): string {
  const signs: Record<string, string> = { '\\': '\\e', '-': '\\-', "'": '\\(aq', '"': '\\(dq', '`': '\\(ga' };
  return text.replace(/[\\'"`-]/g, (sign) => signs[sign] ?? sign).replace(/^\./gm, '\\&.');
}

function item(term: string, description: string): string {
  return `.TP\n\\fB${roff(term)}\\fR\n${roff(description)}`;
}

/** What `--help` prints below the options. */
function examples(command: Command): string {
  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return help.slice(command.helpInformation().length).trim();
}

function section(command: Command): string[] {
  const help = command.createHelp();
  const options = command.options.filter(({ hidden }) => !hidden);
  return [
    `.SS ${roff(help.commandUsage(command).slice(NAME.length + 1))}`,
    `${roff(command.description())}.`,
    ...help.visibleArguments(command).map((one) => item(help.argumentTerm(one), help.argumentDescription(one))),
    ...options.map((one) => item(help.optionTerm(one), help.optionDescription(one))),
    `.PP\n.EX\n${roff(examples(command))}\n.EE`,
    ...command.commands.flatMap(section),
  ];
}

const manifest = readFileSync(new URL('../../../package.json', import.meta.url), 'utf8');
const { version, description } = JSON.parse(manifest) as Manifest;
const program = await createProgram({ version, description });
const seconds = Number(process.env.SOURCE_DATE_EPOCH);
const date = new Date(seconds ? seconds * 1000 : Date.now()).toISOString().slice(0, 10);

console.log(
  [
    `.TH ${roff(NAME.toUpperCase())} 1 ${date} "${roff(NAME)} ${version}"`,
    '.nh\n.ad l',
    `.SH NAME\n${roff(`${NAME} - release a key only after its alerts are confirmed`)}`,
    `.SH SYNOPSIS\n.B ${roff(NAME)}\n.I command\n.RI [ options ]`,
    `.SH DESCRIPTION\n${roff(description)}.`,
    roff('On an installed host, run it with sudo, and begin with init. Every command takes --help.'),
    '.SH COMMANDS',
    ...program.commands.flatMap(section),
    '.SH EXIT STATUS\n0 for success, 1 for failure, 2 for wrong use.',
    '.SH FILES',
    item(`/etc/${NAME}/`, 'The config and the keys.'),
    item(`/var/lib/${NAME}/`, 'The audit record and the state of locks.'),
    `.SH SEE ALSO\nThe manual, in ${roff(`/usr/share/doc/${NAME}/manual/`)}.`,
  ].join('\n'),
);
