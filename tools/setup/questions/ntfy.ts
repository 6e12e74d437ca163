// The topic of a new ntfy backend. Without a login, its name is all that keeps others from reading the alerts.
import { randomText } from '../../../src/auth/generated-logins.ts';
import type { CompiledSchema } from '../../../src/config/read/schema-node.ts';
import { ask, confirm } from '../../terminal/prompt.ts';
import { checkOption } from '../validators.ts';

type Section = Record<string, string>;

const PUBLIC_SERVER = 'https://ntfy.sh';
const RISK = 'anybody who guesses its name can read your alerts, and use the links in them';

/** 99 bits. */
function randomTopic(): string {
  return `keys-${randomText(20)}`;
}

/** True for a short name, and for a longer one that seems to be made of words and a number. */
function isGuessable(topic: string): boolean {
  const parts = topic.split(/[_-]/);
  const looksRandom = (part: string): boolean => part.length >= 14 || (part.length >= 8 && /\d[a-z]/i.test(part));
  return topic.length < 16 || !parts.some(looksRandom);
}

function isOnPublicServer({ url, host }: Section): boolean {
  return URL.parse(url ?? host ?? PUBLIC_SERVER)?.hostname === new URL(PUBLIC_SERVER).hostname;
}

function hasLogin(section: Section): boolean {
  return ['token', 'token_file', 'user'].some((option) => option in section);
}

/** Takes a topic's address, a server's address or a topic's name. What is left out comes from `fallback`. */
function parseAddress(answer: string, fallback: { url: string; topic: string }): { url: string; topic: string } {
  const text = answer.trim().replace(/\/+$/, '');
  if (!/[./]/.test(text)) return { url: fallback.url, topic: text };
  const address = text.includes('://') ? text : `https://${text}`;
  const [, url = address, topic = fallback.topic] = /^(\w+:\/\/.+)\/([^/]+)$/.exec(address) ?? [];
  return { url, topic };
}

/** Adds `topic` to the section, and `url` and `token` if they are needed. */
export async function askTopic(section: Section, schema: CompiledSchema<unknown>): Promise<void> {
  const offered = { url: (section.url ?? section.host ?? PUBLIC_SERVER).replace(/\/+$/, ''), topic: randomTopic() };
  const check = (answer: string): string | undefined => {
    const { url, topic } = parseAddress(answer, offered);
    return checkOption(schema, 'url')(url) ?? checkOption(schema, 'topic')(topic);
  };
  const message = "The ntfy topic. Press Enter for this random one, or give your own server's address";
  const { url, topic } = parseAddress(
    await ask({ message, fallback: `${offered.url}/${offered.topic}`, check }),
    offered,
  );
  if (url !== offered.url) section[section.host ? 'host' : 'url'] = url;

  // On the public server, only a topic that somebody chose can have been reserved for an account.
  if (!hasLogin(section) && !(isOnPublicServer(section) && topic === offered.topic)) {
    const question = { message: 'An access token for that topic (optional)', fallback: '', hidden: true };
    const token = await ask({ ...question, check: checkOption(schema, 'token') });
    if (token) section.token = token;
  }
  const isExposed = isGuessable(topic) && (isOnPublicServer(section) || !hasLogin(section));
  const useRandom = isExposed && (await confirm(`Unless ${topic} is protected, ${RISK}. Use a random topic?`, true));
  section.topic = useRandom ? offered.topic : topic;
  console.error(`Subscribe to this topic in the ntfy app now: ${url}/${section.topic}`);
}

/** The daemon can detect neither of these, so they are said when the backend is added. */
export function iphoneAdvice(section: Section): string {
  const denial = 'the ntfy app does not show if its Deny button fails, so wait for the message "Denied".';
  const delay = ' Alerts from your own server can be hours late there, unless the server has upstream-base-url set.';
  return `On an iPhone, ${denial}${isOnPublicServer(section) ? '' : delay}`;
}

/** For a topic that flags gave. A script is never given a random one, since nobody would be subscribed to it. */
export function topicWarnings(name: string, section: Section): string[] {
  const { topic } = section;
  if (!topic || !isGuessable(topic) || !isOnPublicServer(section) || hasLogin(section)) return [];
  return [
    `the topic of ${name} is on a public server, so ${RISK}. Use a random one: emergency-access backend set ${name} topic=${randomTopic()}`,
  ];
}
