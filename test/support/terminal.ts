import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { cleanEnv, MAIN } from './cli.ts';

export const bracketed = (text) => `\x1b[200~${text}\x1b[201~`;

/** Runs the program in a real terminal. After it, the shell reads a line, as it would read a command. */
export function inTerminal(args, cwd) {
  const words = [process.execPath, MAIN, ...args].map((word) => `'${word}'`).join(' ');
  const script = `stty cols 200 rows 50; ${words}; echo "exit $?."; read -r line; echo "shell got [$line]"`;
  const child = spawn('script', ['-qec', script, '/dev/null'], { cwd, env: cleanEnv({ SHELL: '/bin/sh' }) });
  const closed = once(child, 'close');
  onTestFinished(() => void child.kill('SIGKILL'));
  let [raw, read] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (chunk) => (raw += chunk));
  const screen = () => stripVTControlCharacters(raw);

  const waitFor = async (text) => {
    await expect.poll(() => screen().slice(read), { timeout: 40_000, interval: 20 }).toMatch(text);
    read = screen().length;
  };
  return {
    screen,
    waitFor,
    send: (keys) => child.stdin.write(keys),
    async answer(question, keys) {
      await waitFor(question);
      child.stdin.write(keys);
    },
    /** Fails if any input was left for the shell. */
    async end() {
      await expect.poll(screen, { timeout: 40_000, interval: 20 }).toMatch(/exit \d+\./);
      child.stdin.write('nothing\n');
      await closed;
      expect(screen()).toContain('shell got [nothing]');
      return { code: Number(/exit (\d+)\./.exec(screen())[1]), screen: screen(), raw };
    },
  };
}
