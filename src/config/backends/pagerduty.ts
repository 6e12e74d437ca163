import * as t from '../option-types.ts';
import { apiUrl, backendSection, type OptionsOf } from './common.ts';

export const pagerduty = backendSection({
  routing_key: t.about(
    "The integration key of a service's Events API v2 integration.",
    t.secret(t.matching(/^[A-Za-z0-9]{32}$/, 'an integration key of 32 letters and digits')),
  ),
  severity: t.about('For urgent alerts.', t.withDefault(t.oneOf('critical', 'error', 'warning', 'info'), 'critical')),
  routine: t.about(
    'What drills and routine messages become: a change event, which notifies nobody, or an alert of severity info.',
    t.withDefault(t.oneOf('change', 'info'), 'change'),
  ),
  api_url: apiUrl('https://events.pagerduty.com', t.baseUrlWithLogin),
});

export type PagerDutyOptions = OptionsOf<typeof pagerduty>;
