// The first question of a guided setup, and what follows from its answer.
import type { KeyKind } from '../../../src/keys/kind.ts';
import { ask, type Choice, choose, confirm } from '../../terminal/prompt.ts';
import { needsRecoveryPage } from '../holder-options.ts';
import { parseApprover } from '../unlock.ts';
import { checkTimezone } from '../validators.ts';
import { askAboutEstate, askAboutSilence, askHolderNotes } from './estate.ts';
import { askForBackend, askKeyBackends, askOptional, type Interview, ownBackends } from './interview.ts';
import { askApprovals, askDuration, askRules } from './rules.ts';

export type Purpose = 'backup' | 'estate' | 'team' | 'other';

export const PURPOSE_QUESTION = { message: 'What is the key for?' };
export const PURPOSES: Choice<Purpose>[] = [
  { value: 'backup', label: 'A backup', hint: 'a passphrase that you paste; it opens at once, and alerts you' },
  { value: 'estate', label: 'An estate', hint: 'it opens for a relative when you are gone' },
  { value: 'team', label: 'A team', hint: 'a break-glass key that colleagues approve' },
  { value: 'other', label: 'Something else', hint: 'choose the content and the rules yourself' },
];

export function askPurpose(): Promise<Purpose> {
  return choose(PURPOSE_QUESTION, PURPOSES);
}

export function askSeal(): Promise<boolean> {
  return confirm(
    'Seal it with its password? A stolen disk then reveals nothing, but a lost password loses the key',
    true,
  );
}

export interface AboutOwner {
  owner_name?: string;
  timezone?: string;
}

/** Asks for those of the two that `known` lacks, and returns only the answers. */
export async function askAboutOwner(known: AboutOwner): Promise<AboutOwner> {
  const answers: AboutOwner = {};
  if (!known.owner_name) answers.owner_name = await askOptional('Your name, as cards and messages should show it');
  if (!known.timezone) {
    const fallback = Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
    const message = 'The time zone for the times that they show, such as Europe/Madrid';
    answers.timezone = (
      await ask({ message, fallback: checkTimezone(fallback) ? 'UTC' : fallback, check: checkTimezone })
    ).trim();
  }
  return answers;
}

export async function askMissingAboutOwner({ config, flags, changes }: Interview): Promise<void> {
  const known = { owner_name: flags.ownerName ?? config.owner_name, timezone: flags.timezone ?? config.timezone };
  const { owner_name, timezone } = await askAboutOwner(known);
  flags.ownerName ??= owner_name;
  if (timezone) changes.push((edit) => edit.main.set(['timezone'], timezone));
}

async function askAboutTeam(interview: Interview): Promise<void> {
  const { id, flags, changes } = interview;
  flags.backends = await askKeyBackends(interview);
  flags.unlock = [await askApprovals(interview)];
  if (await confirm('Should it also open after a wait, in case the approvers cannot be reached?', true)) {
    flags.unlock.push(
      `wait=${await askDuration('wait', 'How long a wait? You can deny the request meanwhile', '48h')}`,
    );
  }
  flags.openFor ??= '4h';
  console.error(
    `The holder must give a reason, any approver can reject a request, and an opening lasts ${flags.openFor}.`,
  );
  changes.push(({ main }) => {
    main.set(['keys', id, 'require_reason'], true);
    for (const text of flags.approver ?? [])
      main.set(['keys', id, 'approvers', parseApprover(text).name, 'can_reject'], true);
  });
}

async function askAboutOther(interview: Interview): Promise<void> {
  const { flags } = interview;
  flags.backends = await askKeyBackends(interview);
  flags.unlock = await askRules(interview);
  if (!flags.unlock) return;
  const opensByItself = flags.unlock.some((rule) => /^(wait|silence)=/.test(rule));
  if (!flags.holderBackends && (await confirm('Tell the holder when it opens?', opensByItself))) {
    flags.holderBackends = [
      await askForBackend(interview, { question: 'Where is the holder told?', prefix: 'holder' }),
    ];
  }
  await askAboutSilence(interview);
  if (opensByItself) await askHolderNotes(interview);
}

/** Asks what cannot be derived from the purpose, the flags and the config, and adds the answers to the interview. */
export async function askAboutKey(interview: Interview, purpose: Purpose, kind: KeyKind): Promise<void> {
  const { config, flags } = interview;
  if (flags.to) flags.seal ??= false;
  // The owner has a backup's passphrase too, so a lost password loses nothing.
  flags.seal ??= (purpose === 'backup' && !flags.generate) || (await askSeal());

  if (purpose === 'backup') flags.backends = await askKeyBackends(interview);
  else if (purpose === 'estate') await askAboutEstate(interview);
  else if (purpose === 'team') await askAboutTeam(interview);
  else await askAboutOther(interview);

  const own = ownBackends(interview);
  if (flags.unlock && !config.owner && own.length > 0) flags.ownerBackends = own;
  if (needsRecoveryPage(kind) && !flags.recoveryPage && !config.recovery_page) {
    const task = kind.kind === 'share' ? 'combine shares' : 'open age files';
    console.error(`Holders ${task} on the recovery page, which is one file that you hand over or put on a site.`);
    flags.recoveryPage = await askOptional(
      'Where will they find it? An address, or words such as "on the blue USB stick"',
    );
  }
}
