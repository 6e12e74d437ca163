import type { BackendType } from '../../config/backends/index.ts';
import type { Backend } from '../../config/backends-file.ts';
import type { BoundProvider, Provider } from '../backend.ts';
import { discord } from './discord.ts';
import { email } from './email.ts';
import { gotify } from './gotify.ts';
import { matrix } from './matrix.ts';
import { ntfy } from './ntfy.ts';
import { pagerduty } from './pagerduty.ts';
import { pushbullet } from './pushbullet.ts';
import { pushover } from './pushover.ts';
import { slack, slackWebhook } from './slack.ts';
import { telegram } from './telegram.ts';
import { twilio } from './twilio.ts';
import { webhook } from './webhook.ts';

/** One for each type in config/backends/. */
const PROVIDERS: Record<BackendType, Provider<object>> = {
  ntfy,
  ntfy_sh: ntfy,
  pushover,
  matrix,
  slack,
  slack_webhook: slackWebhook,
  email,
  smtp: email,
  pushbullet,
  telegram,
  discord,
  gotify,
  pagerduty,
  twilio,
  webhook,
};

export function providerOf({ type, options }: Backend): BoundProvider {
  const provider = PROVIDERS[type];
  return {
    send: (alert, tools) => provider.send(options, alert, tools),
    probe: (tools) => provider.probe(options, tools),
    recheck: (ids, tools) => provider.recheck?.(options, ids, tools),
    cancel: (tag, tools) => provider.cancel?.(options, tag, tools),
  };
}
