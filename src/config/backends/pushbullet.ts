import * as t from '../option-types.ts';
import { apiUrl, backendSection, type OptionsOf, token } from './common.ts';

export const pushbullet = backendSection({
  access_token: t.about('An access token from the account settings.', token),
  device_iden: t.about('The id of one device. Default: all.', t.optional(t.text)),
  email: t.about('The address of another person to push to.', t.optional(t.text)),
  api_url: apiUrl('https://api.pushbullet.com'),
});

export type PushbulletOptions = OptionsOf<typeof pushbullet>;
