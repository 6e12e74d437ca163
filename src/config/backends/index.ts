// Only the build runs this file and those that it imports: elsewhere, import them with `import type`.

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

/** Every type that a section of the backends file may have. Each has a provider in notify/backends/. */
export const backendTypes = {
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

export type BackendType = keyof typeof backendTypes;
