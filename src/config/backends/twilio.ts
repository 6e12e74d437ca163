import * as t from '../option-types.ts';
import { apiUrl, backendSection, type OptionsOf, token } from './common.ts';

const NUMBER = /\+[1-9]([ ().-]*\d){6,14}/.source;
const number = t.matching(new RegExp(`^${NUMBER}$`), 'a number with + and its country code, such as "+12025550123"');
const sender = t.matching(
  new RegExp(`^(${NUMBER}|MG[\\dA-Za-z]{32}|\\d{5,6}|(?=.*[A-Za-z])[\\w &+-]{1,11})$`),
  'a number with + and its country code, a short code, a sender name of up to 11 characters, or a messaging service (MG…)',
);

export const twilio = backendSection({
  account_sid: t.about(
    "The account's SID, from the console.",
    t.matching(/^AC[\dA-Za-z]{32}$/, "the account's SID, which is AC and 32 more characters, and not an API key (SK…)"),
  ),
  auth_token: t.about("The account's auth token.", token),
  from: t.about('A number of the account, such as +12025550123, a sender name or a messaging service.', sender),
  to: t.about('One phone number or several, with + and the country code. Each must confirm.', t.list(number)),
  confirm: t.about(
    'The status that confirms an SMS: sent, when the carrier has it, or delivered, which some carriers never report.',
    t.withDefault(t.oneOf('sent', 'delivered'), 'sent'),
  ),
  api_url: apiUrl('https://api.twilio.com'),
});

export type TwilioOptions = OptionsOf<typeof twilio>;
