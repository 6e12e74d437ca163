import * as t from '../option-types.ts';
import { backendSection, type OptionsOf } from './common.ts';

export const webhook = backendSection({
  url: t.about("The receiver's address.", t.secret(t.urlWithLogin)),
  secret: t.about(
    'The signing secret: whsec_ and 24 to 64 random bytes in base64.',
    t.secret(
      t.matching(
        /^(whsec_)?[A-Za-z0-9+/]{32,86}={0,2}$/,
        'whsec_ and 24 to 64 bytes in base64. Make one with: echo "whsec_$(openssl rand -base64 32)"',
      ),
    ),
  ),
  probe: t.about('The receiver answers events of type probe, and tells nobody.', t.withDefault(t.boolean, false)),
});

export type WebhookOptions = OptionsOf<typeof webhook>;
