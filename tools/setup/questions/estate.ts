// Questions for a key that must still open when its owner is gone.
import { successorChain } from '../../../src/config/successors.ts';
import { LANGUAGES } from '../../../src/languages/load.ts';
import { choose, confirm } from '../../terminal/prompt.ts';
import { editBackends } from '../backend-uses.ts';
import { allBackends, askForBackend, askOptional, type Interview, ownBackends } from './interview.ts';
import { askRules } from './rules.ts';

const WAIT = 'wait=14d';
const SILENCE = 'silence=90d,grace=14d';

async function askEstateRules(interview: Interview): Promise<string[] | undefined> {
  const answer = await choose({ message: 'When does it open?' }, [
    {
      value: 'both',
      label: '14 days after the holder asks, or when you stop checking in',
      hint: 'after 90 days, a warning and 14 more days',
    },
    { value: 'wait', label: 'Only 14 days after the holder asks', hint: 'you never have to check in' },
    { value: 'custom', label: 'By other rules' },
  ]);
  if (answer === 'custom') return askRules(interview);
  return answer === 'both' ? [WAIT, SILENCE] : [WAIT];
}

/** The grace period starts only when one of the owner's backends confirms the warning, and those close with the owner. */
async function offerSuccessor(interview: Interview): Promise<void> {
  const { config, flags, changes } = interview;
  const own = ownBackends(interview);
  const successor = flags.holderBackends?.find((name) => !own.includes(name));
  if (!successor) return;
  const itsChain = successorChain(successor, config.backends);
  const names = own.filter((name) => !config.backends.get(name)?.successor && !itsChain.includes(name));
  if (names.length === 0) return;
  console.error('If your accounts are closed before you can be warned, your silence never opens the key.');
  const question = `Should ${successor} take over from ${names.join(' and ')} after 30 days of failures with no sign of you?`;
  if (!(await confirm(question, true))) return;
  for (const name of names) changes.push((edit) => editBackends(edit, name).set([name, 'successor'], successor));
}

/** For a key with a silence rule: how the owner checks in, and who is warned if they cannot be. */
export async function askAboutSilence(interview: Interview): Promise<void> {
  const { config, flags, changes } = interview;
  if (!flags.unlock?.some((rule) => rule.startsWith('silence='))) return;
  await offerSuccessor(interview);
  const setIfAgreed = async (option: string, value: string | boolean, question: string): Promise<void> => {
    if (await confirm(question, true)) changes.push(({ main }) => main.set(['owner', option], value));
  };
  // A holder must never get such a link.
  const hasPrivateBackend = ownBackends(interview).some((name) => !flags.holderBackends?.includes(name));
  if (!config.owner?.checkin_links && config.server.public_url && hasPrivateBackend) {
    await setIfAgreed('checkin_links', true, 'Should each reminder have a link that checks you in with one tap?');
  }
  if (config.owner?.confirm_every === undefined) {
    const question =
      'A script that checks in for you would go on without you. Require a check-in in person once a year?';
    await setIfAgreed('confirm_every', '1y', question);
  }
}

/** What the holder reads on the card and the key's page. */
export async function askHolderNotes({ config, flags }: Interview): Promise<void> {
  flags.instructions ??= await askOptional('Instructions for the holder: what is this key for, and what comes first?');
  if (config.contact) return;
  flags.contact ??= await askOptional('Whom can the holder ask for help with this server, and how?');
}

async function askLanguage({ config, flags }: Interview): Promise<void> {
  if (flags.language ?? config.language) return;
  const nameOf = (code: string): string | undefined => new Intl.DisplayNames(code, { type: 'language' }).of(code);
  const choices = LANGUAGES.map((value) => ({ value, label: nameOf(value) }));
  flags.language = await choose({ message: "The holder's language" }, choices);
}

export async function askAboutEstate(interview: Interview): Promise<void> {
  const { flags } = interview;
  const own = ownBackends(interview);
  if (!flags.holderBackends) {
    console.error('Each release needs a confirmed alert, so it must go to an account that outlives you.');
    const offered = allBackends(interview).filter((name) => !own.includes(name));
    const question = "Where is the holder told? Use the holder's account, and not yours";
    flags.holderBackends = [
      await askForBackend(interview, { question, offered, person: 'the family', prefix: 'family' }),
    ];
  }
  flags.backends = flags.holderBackends;
  flags.unlock = await askEstateRules(interview);
  if (flags.unlock) flags.openFor ??= '30d';
  else flags.holderBackends = undefined;
  await askAboutSilence(interview);
  await askLanguage(interview);
  await askHolderNotes(interview);
}
