// What a check can find, and how it is put.
import type { Problem } from '../store/values.ts';

export const DATABASE = 'database';
export const DUMMY_FILE = 'dummy file';

/** Something that is no fault, but that the owner must hear of. It is told once for as long as it holds. */
export interface Advisory {
  topic: string;
  title: string;
  message: string;
  /** It is told only once it has held for this long. */
  after?: number;
  /** It is told again after this long. */
  every?: number;
  /** It goes to the owner's backends before the health backends. */
  personal?: boolean;
}

export interface Findings {
  /** Each is an incident, and fails the health check. */
  problems: Problem[];
  warnings: string[];
  advisories: Advisory[];
  /** The one among the warnings that ends in failed releases if nobody acts. */
  lowDisk?: string;
  /** For each key, whether its file can be read. */
  readable: Map<string, boolean>;
  /** The keys whose files have changed without a command. */
  changed: Set<string>;
  dummyLength: number;
  /** The owner's links are dead, so waits and graces stand still. */
  outage: boolean;
}

export const CAUSES: Record<Problem['cause'], { words: string; remedy: string }> = {
  login: { words: 'login refused', remedy: 'Give it a working token or password: emergency-access backend set' },
  quota: { words: 'quota', remedy: "Wait for the provider's limit to reset, send it less, or raise the limit." },
  timeout: { words: 'time-out', remedy: "Check the provider's status, and this host's firewall and proxy." },
  connection: { words: 'connection', remedy: "Check the backend's address, and this host's network and DNS." },
  certificate: { words: 'certificate', remedy: "Renew the server's certificate, or correct ca_file, and reload." },
  server: { words: 'server error', remedy: "Check the provider's status, or your own server's log." },
  rejected: { words: 'message refused', remedy: 'Check the recipient and its permissions, and reload.' },
  file: { words: 'file', remedy: 'Restore the file or correct its owner and mode, and reload.' },
  disk: { words: 'disk', remedy: 'Check the free space, owner and mode of the state folder.' },
  config: {
    words: 'next start',
    remedy: 'Correct what "emergency-access validate" names, then run: emergency-access reload',
  },
  address: {
    words: 'unreachable',
    remedy: 'Check that the proxy runs, and its certificate, DNS and server.public_url.',
  },
  seal: {
    words: 'seal',
    remedy: 'Undo the edit and reload, or give the password that sealed it to: emergency-access passwd ID',
  },
};

export function describeProblem({ subject, cause, error }: Problem): string {
  return `${subject} (${CAUSES[cause].words}): ${error}`;
}

export function fileSubject({ id }: { id: string }): string {
  return `key file ${id}`;
}
