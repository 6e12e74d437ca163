// Asks on a terminal, and reads stdin or takes the default in a script. Prompts draw on stderr.
import { Failure } from '../../src/util/errors.ts';
import { decodeText } from '../../src/util/text.ts';
import { UsageError } from './command.ts';
import { readStdin } from './input.ts';

type Clack = typeof import('@clack/prompts');

export interface Question {
  message: string;
  /** What a script gives in place of the answer, such as `--file`. */
  flag?: string;
  /** Taken for an empty answer, and in a script. Without it an answer is required. */
  fallback?: string;
  /** Says what is wrong with an answer. */
  check?(answer: string): string | undefined;
  hidden?: boolean;
}

export interface Choice<T extends string> {
  value: T;
  label?: string;
  hint?: string;
}

const output = process.stderr;

export function onTerminal(): boolean {
  return process.stdin.isTTY === true;
}

async function prompt<T>(show: (clack: Clack) => Promise<T | symbol>): Promise<T> {
  const answer = await show(await import('@clack/prompts'));
  if (typeof answer === 'symbol') throw new Failure('Cancelled.');
  return answer;
}

function missing({ message, flag }: Question): UsageError {
  return new UsageError(`${flag ?? message} is missing. Give it, or run this on a terminal to be asked.`);
}

export async function ask(question: Question): Promise<string> {
  const { message, fallback, check, hidden } = question;
  if (!onTerminal()) {
    if (fallback === undefined) throw missing(question);
    return fallback;
  }
  const validate = (answer = ''): string | undefined => {
    if (answer !== '') return check?.(answer);
    return fallback === undefined ? 'This needs an answer.' : undefined;
  };
  const common = { message, validate, output };
  const answer = await prompt<string>((clack) =>
    hidden ? clack.password(common) : clack.text({ ...common, placeholder: fallback, defaultValue: fallback }),
  );
  return answer || (fallback ?? '');
}

/** From a hidden prompt on a terminal, else all of stdin less one final line end. Never empty. */
export async function askSecret(message: string, { twice = false } = {}): Promise<string> {
  if (onTerminal()) {
    const secret = await ask({ message, hidden: true });
    if (twice && secret !== (await ask({ message: 'Once more', hidden: true }))) throw new Failure('The two differ.');
    return secret;
  }
  const secret = decodeText(await readStdin())?.replace(/\n$/, '');
  if (secret === undefined) throw new Failure(`${message}: stdin is not UTF-8 or UTF-16 text.`);
  if (secret === '') throw new UsageError(`${message}: stdin is empty. Pipe it in, or run this on a terminal.`);
  return secret;
}

/** `initial` is the answer that Enter gives. In a script the answer is always no. */
export async function confirm(message: string, initial = false): Promise<boolean> {
  return onTerminal() && prompt<boolean>((clack) => clack.confirm({ message, initialValue: initial, output }));
}

export async function choose<T extends string>(question: Question, options: Choice<T>[]): Promise<T> {
  if (!onTerminal()) throw missing(question);
  return (await prompt<string>((clack) => clack.select<string>({ message: question.message, options, output }))) as T;
}

/** At least one. All are ticked at first if there is only one. */
export async function chooseMany(question: Question, values: string[]): Promise<string[]> {
  if (!onTerminal()) throw missing(question);
  const options = values.map((value) => ({ value }));
  const initialValues = values.length === 1 ? values : [];
  return prompt<string[]>((clack) => clack.multiselect({ message: question.message, options, initialValues, output }));
}

/** On a terminal, shows what is going on and for how long, until `work` ends. */
export async function progress<T>(message: string, work: () => Promise<T>): Promise<T> {
  if (!output.isTTY) return work();
  let seconds = 0;
  const line = message.slice(0, (output.columns || 80) - 8);
  output.write(`${line} …`);
  const timer = setInterval(() => output.write(`\r${line} … ${++seconds}s`), 1000);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    output.write('\r\x1b[K');
  }
}
