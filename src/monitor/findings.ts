// A finding is anything that the monitor has to tell the owner. Its severity decides how they hear of it.
import type { Problem } from '../store/values.ts';

/** What a finding is about. */
export type Subject =
  | { type: 'backend' | 'key' | 'key file' | 'peer' | 'share set'; name: string }
  | { type: 'backup' | 'config' | 'database' | 'database file' | 'dummy file' | 'host' | 'public address' };

interface BaseFinding {
  subject: Subject;
  /** One line without a final full stop. `status`, `check` and the log show it. */
  text: string;
}

/** Fails the health check and opens an incident. The owner gets a message, reminders and an all-clear. */
export interface ErrorFinding extends BaseFinding {
  severity: 'error';
  cause: Problem['cause'];
  /** The ids of the keys that cannot be released because of it. */
  blocks: string[];
  /** Milliseconds between reminders. Default: a day. */
  remindEvery?: number;
}

/** Fails no check, but is sent to the owner. */
export interface WarningFinding extends BaseFinding {
  severity: 'warning';
  /** Identifies the finding across checks and restarts. It is stored, so a new id is sent as a new warning. */
  id: string;
  title: string;
  /** The body of the message. Default: `text`. */
  message?: string;
  /** It is sent only once it has lasted this many milliseconds. */
  delay?: number;
  /** Milliseconds between reminders. Default: it is sent once. */
  remindEvery?: number;
  /** It goes to the owner's backends, and to the health backends only if those fail. */
  ownerFirst?: boolean;
}

/** Fails no check and is not sent. It is listed among the warnings and logged once. */
export interface InfoFinding extends BaseFinding {
  severity: 'info';
  /** Needed only if the text has a figure that changes, so that it is not logged again each time. */
  id?: string;
}

export type Finding = ErrorFinding | WarningFinding | InfoFinding;

/** A warning about something that happened once. It is stored until a backend has confirmed it. */
export type OneTimeWarning = Pick<WarningFinding, 'id' | 'title' | 'ownerFirst'> & { message: string };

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
  damage: { words: 'damaged', remedy: 'No backup can be made until this is fixed. See docs/audit.md.' },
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

export function info(subject: Subject, text: string, id?: string): InfoFinding {
  return { severity: 'info', subject, text, id };
}

export function errorsIn(findings: Finding[]): ErrorFinding[] {
  return findings.filter((finding) => finding.severity === 'error');
}

/** The `warnings` of `status` and the health route: everything that fails no check. */
export function warningTexts(findings: Finding[]): string[] {
  return findings.filter(({ severity }) => severity !== 'error').map(({ text }) => text);
}

/** For example `backend phone`. Incidents are stored under this name, and metrics have it as a label. */
export function subjectName(subject: Subject): string {
  return 'name' in subject ? `${subject.type} ${subject.name}` : subject.type;
}

/** The form in which an incident stores an error. */
export function toProblem({ subject, cause, text, blocks }: ErrorFinding): Problem {
  return { subject: subjectName(subject), cause, error: text, blocks };
}

export function describeProblem({ subject, cause, error }: Problem): string {
  return `${subject} (${CAUSES[cause].words}): ${error}`;
}

export function describeError(error: ErrorFinding): string {
  return describeProblem(toProblem(error));
}
