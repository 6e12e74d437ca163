import type { DiscordOptions } from '../../config/backends/discord.ts';
import { SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { aroundLinks, fit } from '../fit.ts';
import { asId, type Reply, refusal } from '../transport/reply.ts';

const SUPPRESS_EMBEDS = 4;
const UNKNOWN_CHANNEL = 10_003;
const UNKNOWN_WEBHOOK = 10_015;

/** Discord reads all text as Markdown. In angle brackets, a link is taken whole and gets no preview. */
function encode(text: string): string {
  const plain = (words: string): string => words.replace(/[\\*_~`|<>[\]]|(?<=^ *)[#-]/gm, '\\$&');
  return aroundLinks(text, plain, (url) => `<${url}>`);
}

/** A URL without a version reaches API v6, which gives waits in milliseconds where v10 gives seconds. */
function addressOf({ url, thread_id }: DiscordOptions): URL {
  const address = new URL(url);
  address.pathname = address.pathname.replace(/\/api(\/v\d+)?\/webhooks\//, '/api/v10/webhooks/');
  if (thread_id) address.searchParams.set('thread_id', thread_id);
  return address;
}

/** The id of the message or webhook that the reply describes. */
function idOf(reply: Reply): string {
  const { id, channel_id, code, message, retry_after } = reply.json;
  const found = asId(id);
  if (reply.status === 200 && found && channel_id) return found;
  // 403 is about the channel, such as a locked thread.
  const cause = code === UNKNOWN_WEBHOOK ? 'login' : reply.status === 403 ? 'rejected' : undefined;
  throw refusal(reply, {
    said: [message, code === UNKNOWN_CHANNEL && 'check thread_id'],
    cause,
    wait: Number(retry_after) * SECOND,
  });
}

export const discord: Provider<DiscordOptions> = {
  async send(options, alert, { http }) {
    const address = addressOf(options);
    // Without this, Discord answers 204 even for a message that it does not save.
    address.searchParams.set('wait', 'true');
    const content = fit(alert, { limit: 2000, withTitle: true, encode });
    const json = { content, username: options.username, allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS };
    return { receipt: idOf(await http('POST', address.href, { json })) };
  },

  async probe(options, { http }) {
    const address = addressOf(options);
    idOf(await http('GET', address.href));
    // The reply describes the webhook and its channel, whatever the thread.
    return address.searchParams.has('thread_id')
      ? { proved: ['connection', 'login'], unproved: ['recipient', 'write access'] }
      : { proved: ['connection', 'login', 'recipient'], unproved: ['write access'] };
  },
};
