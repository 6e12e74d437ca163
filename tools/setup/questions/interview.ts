// What the questions of a guided `key add` collect, and the helpers that they share.
import type { Config } from '../../../src/config/load.ts';
import type { Edit } from '../../edit/edit.ts';
import { ask, choose, chooseMany } from '../../terminal/prompt.ts';
import { knownBackends, type NewBackend } from '../backend.ts';
import type { AddOptions } from '../key-flags.ts';
import { askBackend, type Recipient } from './backend.ts';

export interface Interview {
  config: Config;
  id: string;
  /** The flags that were typed, and those that the answers stand for. A typed flag is never asked for. */
  flags: AddOptions;
  newBackends: NewBackend[];
  /** Changes that no flag stands for. They run once the key, its backends and any owner are in the edit. */
  changes: ((edit: Edit) => void)[];
}

const NEW_BACKEND = 'a new backend';

export async function askOptional(message: string): Promise<string | undefined> {
  return (await ask({ message: `${message} (optional)`, fallback: '', lines: 'join' })).trim() || undefined;
}

/** The backends that reach the owner. */
export function ownBackends({ config, flags }: Interview): string[] {
  return config.owner?.backends ?? flags.ownerBackends ?? config.notifications.health_backends;
}

export function allBackends({ config, newBackends }: Interview): string[] {
  return [...knownBackends(config.notifications.config_path), ...newBackends.map(({ name }) => name)];
}

interface BackendQuestion extends Omit<Recipient, 'takenNames'> {
  /** The backends to offer beside a new one. Default: all. */
  offered?: string[];
}

async function askNewBackend(interview: Interview, question: BackendQuestion): Promise<string> {
  const backend = await askBackend(undefined, {}, { ...question, takenNames: allBackends(interview) });
  interview.newBackends.push(backend);
  return backend.name;
}

/** One backend, which may be a new one. */
export async function askForBackend(interview: Interview, question: BackendQuestion): Promise<string> {
  const { offered = allBackends(interview) } = question;
  if (offered.length === 0) return askNewBackend(interview, question);
  const choices = [NEW_BACKEND, ...offered].map((value) => ({ value }));
  const picked = await choose({ message: question.question }, choices);
  return picked === NEW_BACKEND ? askNewBackend(interview, { ...question, question: 'Its type' }) : picked;
}

/** The backends that must confirm each release. If there is only one, it is taken without a question. */
export async function askKeyBackends(interview: Interview): Promise<string[]> {
  const names = allBackends(interview);
  if (names.length === 0) return [await askNewBackend(interview, { question: 'Where should alerts go?' })];
  if (names.length === 1) return names;
  return chooseMany({ message: 'Who is alerted? Every one must confirm before the key is released' }, names);
}
