// What the holder's pages and the printed card both say about a key, so that the two agree.

import { labelsOf } from '../../config/labels.ts';
import type { Config } from '../../config/load.ts';
import type { Key, Rule } from '../../config/schema.ts';
import type { KeyKind } from '../../keys/kind.ts';
import type { Reader } from '../../languages/reader.ts';
import { type Html, html, sentences } from '../../util/html.ts';

/** Undefined for plain text, and for a key of unknown kind. */
export function describeKind({ kind, threshold, recipient }: KeyKind, reader: Reader): Html | undefined {
  switch (kind) {
    case 'share':
      return threshold ? reader.html('kind.share', { threshold }) : reader.html('kind.shareOfSeveral');
    case 'age':
      return sentences(reader.html('kind.encrypted'), threshold && reader.html('kind.encryptedShare', { threshold }));
    case 'file':
      return reader.html('kind.file');
    default:
      return recipient ? reader.html('kind.archiveKey') : undefined;
  }
}

/** A link opens in a new tab, so that the page with the key stays open. */
function recoveryPageStep({ recovery_page }: Config, reader: Reader): Html {
  const where = recovery_page?.trim().replace(/\.$/, '');
  if (!where) return reader.html('step.findRecoveryPage');
  const isAddress = /^https?:\/\/\S+$/i.test(where);
  const place = isAddress ? html`<a href="${where}" target="_blank" rel="noreferrer">${where}</a>` : `${where}.`;
  return reader.html('step.openRecoveryPage', { place });
}

/** What is left to do once the key has been saved. */
export function stepsAfterRelease({ kind, threshold, recipient }: KeyKind, config: Config, reader: Reader): Html[] {
  const openPage = recoveryPageStep(config, reader);
  if (kind !== 'share' && kind !== 'age') return recipient ? [openPage, reader.html('step.openArchive')] : [];
  if (kind === 'age' && !threshold) return [openPage, reader.html('step.decrypt')];
  const getShares = threshold
    ? reader.html('step.getShares', { count: threshold - 1 })
    : reader.html('step.getOtherShares');
  return [getShares, openPage, reader.html(kind === 'share' ? 'step.combine' : 'step.decryptShare')];
}

/** The labels of those who hear of a request for a locked key, apart from those who hear of every release. */
export function alsoToldOfRequest(key: Key, config: Config): string[] {
  if (!key.unlock) return [];
  const approvers = [...key.approvers.values()].flatMap(({ backends }) => backends);
  const always = labelsOf(key.backends, config);
  return labelsOf([...(config.owner?.backends ?? []), ...approvers], config).filter((label) => !always.includes(label));
}

function describeApprovals(needed: number, rule: Rule, key: Key, reader: Reader): Html {
  const approvers = [...key.approvers.keys()];
  if (needed === 1) return reader.html('rule.oneApproval', { names: reader.list(approvers, 'disjunction') });
  const values = { names: reader.list(approvers), within: reader.duration(rule.within) };
  if (needed === approvers.length) return reader.html('rule.allApprovals', values);
  return reader.html('rule.someApprovals', { ...values, needed });
}

/** One sentence for each of the rule's conditions. */
export function describeRule(rule: Rule, key: Key, reader: Reader): Html {
  const { approvals, wait, silence, grace } = rule;
  const waitEntry = approvals ? 'rule.waitToo' : 'rule.wait';
  const silenceEntry = approvals || wait ? 'rule.silenceToo' : 'rule.silence';
  return sentences(
    approvals && describeApprovals(approvals, rule, key, reader),
    wait && reader.html(waitEntry, { wait: reader.duration(wait) }),
    silence && reader.html(silenceEntry, { silence: reader.duration(silence + grace) }),
  );
}
