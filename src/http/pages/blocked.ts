// Tells a holder on the page that a known problem blocks their key.
import { labelsOf } from '../../config/labels.ts';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import type { Reader } from '../../languages/reader.ts';
import { type Blocker, describeBlockers } from '../../monitor/blockers.ts';
import { type Content, html, paragraph } from '../../util/html.ts';

export interface BlockedView {
  key: Key;
  blockers: Blocker[];
  reader: Reader;
}

/** What blocks the key, whom to tell, and who hears when it is over. Nothing if the key is not blocked. */
export function blockedNotice({ key, blockers, reader }: BlockedView, config: Config, lead?: Content): Content {
  if (blockers.length === 0) return false;
  const contact = config.contact?.trim();
  const recipients = reader.list(labelsOf(key.holder_backends, config));
  return html`<div class="card problem" role="status">
    ${lead && paragraph(lead)}
    ${describeBlockers(blockers, reader).map((text) => paragraph(text))}
    <p class="words">${contact ? reader.html('blocked.contact', { contact }) : reader.html('blocked.noContact')}</p>
    ${recipients && paragraph(reader.html('blocked.willBeTold', { recipients }))}</div>`;
}
