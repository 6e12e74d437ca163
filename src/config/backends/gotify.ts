import * as t from '../option-types.ts';
import { backendSection, type OptionsOf, token } from './common.ts';

export const gotify = backendSection({
  url: t.about('The server.', t.baseUrlWithLogin),
  token: t.about("An application's token.", token),
  priority: t.about('For urgent alerts: 0 to 10.', t.withDefault(t.integer(0, 10), 5)),
});

export type GotifyOptions = OptionsOf<typeof gotify>;
