// Asks on a terminal, and reads stdin or takes the default in a script. Prompts draw on stderr.
import type { Readable } from 'node:stream';
import { Failure } from '../../src/util/errors.ts';
import { MAX_FILE_BYTES } from '../../src/util/files.ts';
import { UsageError } from './command.ts';
import { InputTooLarge, readPipedText, readStdin, withoutFinalLineEnds } from './input.ts';
import { type Burst, CLEAR_LINE, ENTER, Keyboard } from './keyboard.ts';

type Clack = typeof import('@clack/prompts');

export interface Question {
  message: string;
  /** What a script gives in place of the answer, such as `--file`. */
  flag?: string;
  /** The default, used for an empty answer and in a script. Without it an answer is required. */
  fallback?: string;
  /** Says what is wrong with an answer. */
  check?(answer: string): string | undefined;
  hidden?: boolean;
  /** A paste of several lines is refused, unless they are to be joined with spaces or kept as they are. */
  lines?: 'join' | 'keep';
}

export interface Choice<T extends string> {
  value: T;
  label?: string;
  hint?: string;
}

type Show<T> = (clack: Clack, streams: { input: Readable; output: typeof output }) => Promise<T | symbol>;

const output = process.stderr;
/** The line editor drops tabs and line ends, and is slow. So it gets one private-use character as a placeholder for a paste. */
const FIRST_PLACEHOLDER = 0x10_0000;
const LONGEST_EDITED = 200;

export function onTerminal(): boolean {
  return process.stdin.isTTY === true;
}

/** A list has no place for an error, so it ignores a paste of several lines. */
function oneLineOnly({ text, severalLines, end }: Burst): string {
  return severalLines ? '' : text + end;
}

async function prompt<T>(show: Show<T>, toKeys = oneLineOnly): Promise<T> {
  const clack = await import('@clack/prompts');
  const keyboard = new Keyboard(toKeys);
  const answer = await show(clack, { input: keyboard.input, output }).finally(() => keyboard.close());
  if (typeof answer === 'symbol') throw new Failure('Cancelled.', { code: 'cancelled' });
  return answer;
}

function missing({ message, flag }: Question): UsageError {
  return new UsageError(`${flag ?? message} is missing. Give it, or run this on a terminal to be asked.`);
}

export async function ask(question: Question): Promise<string> {
  const { message, fallback, check, hidden, lines } = question;
  if (!onTerminal()) {
    if (fallback === undefined) throw missing(question);
    return fallback;
  }
  const kept = new Map<string, string>();
  const withPastes = (line: string): string => [...line].map((one) => kept.get(one) ?? one).join('');
  let refused = false;

  const toKeys = ({ text, severalLines, end }: Burst): string => {
    if (lines === 'keep' && (/[\n\t]/.test(text) || text.length > LONGEST_EDITED)) {
      const placeholder = String.fromCodePoint(FIRST_PLACEHOLDER + kept.size);
      kept.set(placeholder, text);
      return placeholder + end;
    }
    refused = severalLines && lines === undefined;
    return refused ? CLEAR_LINE + ENTER : text.replaceAll('\n', ' ') + end;
  };
  const validate = (line = ''): string | undefined => {
    if (refused) return 'That paste has several lines, and this takes one. None of it was taken.';
    if (line !== '') return check?.(withPastes(line));
    return fallback === undefined ? 'This needs an answer.' : undefined;
  };
  const show: Show<string> = (clack, streams) => {
    const common = { message, validate, ...streams };
    return hidden ? clack.password(common) : clack.text({ ...common, placeholder: fallback, defaultValue: fallback });
  };
  return withPastes(await prompt(show, toKeys)) || (fallback ?? '');
}

async function askAgain(first: string, lines?: Question['lines']): Promise<void> {
  if (first !== (await ask({ message: 'Once more', hidden: true, lines })))
    throw new Failure('The two entries differ.');
}

/** A password or the like: one line from a hidden prompt, else stdin less its final line ends. Never empty. */
export async function askSecret(message: string, { twice = false } = {}): Promise<string> {
  if (!onTerminal()) return withoutFinalLineEnds(await readPipedText(message));
  const secret = await ask({ message, hidden: true });
  if (twice) await askAgain(secret);
  return secret;
}

/** A secret to store: any number of lines from a hidden prompt, twice, else stdin byte for byte. */
export async function askSecretBytes(message: string, limit = MAX_FILE_BYTES): Promise<Buffer> {
  if (!onTerminal()) return readStdin(limit);
  const text = await ask({ message: `${message} (type or paste it, then press Enter)`, hidden: true, lines: 'keep' });
  const bytes = Buffer.from(text);
  if (text.includes('\ufffd')) throw new Failure('The terminal did not send UTF-8 text. Pipe the secret in instead.');
  if (bytes.length > limit) throw new InputTooLarge(`That is more than ${limit} bytes, which is the limit.`);
  const count = (n: number, unit: string): string => `${n} ${unit}${n === 1 ? '' : 's'}`;
  console.error(`Took ${count(text.replace(/\n$/, '').split('\n').length, 'line')}, ${count(bytes.length, 'byte')}.`);
  await askAgain(text, 'keep');
  return bytes;
}

/** `initial` is the answer that Enter gives. In a script the answer is always no. */
export async function confirm(message: string, initial = false): Promise<boolean> {
  if (!onTerminal()) return false;
  return prompt<boolean>((clack, streams) => clack.confirm({ message, initialValue: initial, ...streams }));
}

/** On a terminal, throws unless the answer is yes. A script is not asked. */
export async function confirmEdit(message: string, initial = false): Promise<void> {
  if (onTerminal() && !(await confirm(message, initial)))
    throw new Failure('Nothing was changed.', { code: 'cancelled' });
}

export async function choose<T extends string>(question: Question, options: Choice<T>[]): Promise<T> {
  if (!onTerminal()) throw missing(question);
  const { message } = question;
  return (await prompt<string>((clack, streams) => clack.select<string>({ message, options, ...streams }))) as T;
}

export function chooseName(question: Question, names: string[]): Promise<string> {
  const choices = names.map((value) => ({ value }));
  return choose(question, choices);
}

/** At least one. All are ticked at first if there is only one. */
export async function chooseMany(question: Question, values: string[]): Promise<string[]> {
  if (!onTerminal()) throw missing(question);
  const options = values.map((value) => ({ value }));
  const initialValues = values.length === 1 ? values : [];
  const { message } = question;
  return prompt<string[]>((clack, streams) => clack.multiselect({ message, options, initialValues, ...streams }));
}

/** On a terminal, shows what is going on until `work` ends, with `status` or else the seconds that have passed. */
export async function progress<T>(message: string, work: () => Promise<T>, status?: () => string): Promise<T> {
  if (!output.isTTY) return work();
  let seconds = 0;
  const line = message.slice(0, (output.columns || 80) - 8);
  output.write(`${line} …${status ? ` ${status()}` : ''}`);
  const timer = setInterval(() => output.write(`\r${line} … ${status?.() ?? `${++seconds}s`}`), 1000);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    output.write('\r\x1b[K');
  }
}
