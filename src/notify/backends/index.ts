import type { BackendType } from '../backend.ts';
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
import { webhook } from './webhook.ts';

/** Every type that a section of the backends file may have. */
export const backendTypes: ReadonlyMap<string, BackendType> = new Map<string, BackendType>([
  ['ntfy', ntfy],
  ['ntfy_sh', ntfy],
  ['pushover', pushover],
  ['matrix', matrix],
  ['slack', slack],
  ['slack_webhook', slackWebhook],
  ['email', email],
  ['smtp', email],
  ['pushbullet', pushbullet],
  ['telegram', telegram],
  ['discord', discord],
  ['gotify', gotify],
  ['pagerduty', pagerduty],
  ['webhook', webhook],
]);
