// What the owner and a successor are told at each stage of a handover.
import { labelsOf } from '../config/labels.ts';
import type { Config } from '../config/load.ts';
import { readerAt } from '../notify/holder-version.ts';
import type { Message, Succession } from '../store/values.ts';
import { type SuccessorPolicy, stageOf } from '../unlock/succession.ts';
import { formatDuration } from '../util/time.ts';

interface Subject {
  state: Succession;
  policy: SuccessorPolicy;
  now: number;
}

function forOwner({ state, policy }: Subject): Message {
  const { successor } = state;
  const { backend, after } = policy;
  const remedy = `To stop this, fix ${backend}, or check in: emergency-access checkin`;
  switch (stageOf(state, policy)) {
    case 'warning':
      return {
        title: `Successor will take over: ${backend}`,
        message: `The backend ${backend} has been failing for ${formatDuration(state.counted)}, with no sign of you. In ${formatDuration(after - state.counted)}, ${successor} takes its place for every alert and warning. ${remedy}`,
        urgent: true,
      };
    case 'replaced':
      return {
        title: `Successor has taken over: ${backend}`,
        message: `The backend ${backend} has been failing for ${formatDuration(after)}, with no sign of you. Its alerts and warnings now go to ${successor}. ${remedy}`,
        urgent: true,
      };
    case 'standby':
      return {
        title: `Successor no longer needed: ${backend}`,
        message: `The backend ${backend} works again, or you have been seen, so its messages do not go to a successor. If it still fails, the time until a handover counts from now.`,
      };
  }
}

function forSuccessor(recipient: string, { state, policy, now }: Subject, config: Config): Message {
  const reader = readerAt(recipient, config);
  const backend = reader.list(labelsOf([policy.backend], config));
  const common = {
    translated: true,
    forSuccessor: true,
    facts: { [reader.text('message.contact')]: config.contact },
  } as const;
  switch (stageOf(state, policy)) {
    case 'warning': {
      const [duration, date] = [reader.duration(state.counted), reader.date(now + policy.after - state.counted)];
      const message = reader.text('successor.warning', { backend, duration, date });
      return { ...common, title: reader.text('successor.warning.title'), message, urgent: true };
    }
    case 'replaced': {
      const message = reader.text('successor.started', { backend });
      return { ...common, title: reader.text('successor.started.title'), message, urgent: true };
    }
    case 'standby':
      return {
        ...common,
        title: reader.text('successor.ended.title'),
        message: reader.text('successor.ended', { backend }),
      };
  }
}

export function successionMessage(recipient: string, subject: Subject, config: Config): Message {
  return subject.policy.owners.includes(recipient) ? forOwner(subject) : forSuccessor(recipient, subject, config);
}
