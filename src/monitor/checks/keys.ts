// What the owner should hear about a key, given its verdict.
import { DAY, formatTime } from '../../util/time.ts';
import { type Finding, info, type Subject } from '../findings.ts';
import { describeDrift } from '../key-digests.ts';
import { describeOff, isOff, type KeyVerdict } from '../verdict.ts';

const EXPIRY_NOTICE = 30 * DAY;
const FREEZE_REMINDER = 7 * DAY;

export function keyFindings(verdict: KeyVerdict, now: number): Finding[] {
  const subject: Subject = { type: 'key', name: verdict.key.id };
  return [
    ...(verdict.state === 'disabled' && !verdict.fileError ? [info(subject, `key ${verdict.key.id} is disabled`)] : []),
    ...expiryFindings(verdict, subject, now),
    ...freezeFindings(verdict, subject),
    ...fileFindings(verdict),
  ];
}

function expiryFindings({ key, state }: KeyVerdict, subject: Subject, now: number): Finding[] {
  const { id, expires = Infinity } = key;
  if (state === 'disabled' || expires - now > EXPIRY_NOTICE) return [];
  const text = `key ${id} ${state === 'expired' ? 'expired' : 'expires'} at ${formatTime(expires)}`;
  const title = `${state === 'expired' ? 'Key has expired' : 'Key expires soon'}: ${id}`;
  const message = `The ${text}. If its holder still needs it, run: emergency-access key set ${id} expires=DATE`;
  return [{ severity: 'warning', subject, id: text, text, title, message }];
}

/** A freeze is easily forgotten, and no rule can open the key while it lasts. */
function freezeFindings({ key: { id }, frozenAt }: KeyVerdict, subject: Subject): Finding[] {
  if (frozenAt === undefined) return [];
  return [
    {
      severity: 'warning',
      subject,
      id: `frozen ${id} ${frozenAt}`,
      text: `key ${id} is frozen`,
      title: `Still frozen: ${id}`,
      message: `The key ${id} has been frozen since ${formatTime(frozenAt)}, and no rule can open it. To end the freeze, run: emergency-access unfreeze ${id}`,
      delay: FREEZE_REMINDER,
      remindEvery: FREEZE_REMINDER,
      ownerFirst: true,
    },
  ];
}

function fileFindings(verdict: KeyVerdict): Finding[] {
  const { key, state, fileError, drift } = verdict;
  const subject: Subject = { type: 'key file', name: key.id };
  if (fileError && !isOff(verdict)) return [fileError];
  if (fileError) {
    const text = `key ${key.id} ${describeOff(verdict)}, and ${fileError.text}`;
    if (state !== 'frozen') return [info(subject, text)];
    // The owner will unfreeze it one day, and backups may not reach back that far.
    const title = `Frozen key cannot be used: ${key.id}`;
    const message = `The ${text}. The key cannot be released after "unfreeze" until that is fixed.`;
    return [{ severity: 'warning', subject, id: `frozen file ${key.id}`, text, title, message, remindEvery: DAY }];
  }
  if (drift !== 'content') return [];
  const text = `key ${key.id}: ${describeDrift(key, drift)}`;
  const message = `${describeDrift(key, drift)}. Until then, the holder would get the file as it is now.`;
  return [
    { severity: 'warning', subject, id: `changed ${key.id}`, text, title: `Key file changed: ${key.id}`, message },
  ];
}
