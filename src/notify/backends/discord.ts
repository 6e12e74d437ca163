import type { DiscordOptions } from '../../config/backends/discord.ts';
import { SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { aroundLinks, fit } from '../fit.ts';
import { asId, type Reply, refusal } from '../transport/reply.ts';

const SUPPRESS_EMBEDS = 4;
const UNKNOWN_WEBHOOK = 10_015;

/** Discord reads all text as Markdown. In angle brackets, a link is taken whole and gets no preview. */
function encode(text: string): string {
  const plain = (words: string): string => words.replace(/[\\*_~`|<>[\]]|(?<=^ *)[#-]/gm, '\\$&');
  return aroundLinks(text, plain, (url) => `<${url}>`);
}

/** The id of the message or webhook that the reply describes. */
function idOf(reply: Reply): string {
  const { id, channel_id, code, message, retry_after } = reply.json;
  const found = asId(id);
  if (reply.status === 200 && found && channel_id) return found;
  const cause = code === UNKNOWN_WEBHOOK ? 'login' : undefined;
  throw refusal(reply, { said: [message], cause, wait: Number(retry_after) * SECOND });
}

export const discord: Provider<DiscordOptions> = {
  async send({ url, thread_id, username }, alert, { http }) {
    const address = new URL(url);
    // Without this, Discord answers 204 even for a message that it does not save.
    address.searchParams.set('wait', 'true');
    if (thread_id) address.searchParams.set('thread_id', thread_id);
    const content = fit(alert, { limit: 2000, withTitle: true, encode });
    const json = { content, username, allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS };
    return { receipt: idOf(await http('POST', address.href, { json })) };
  },

  async probe({ url }, { http }) {
    idOf(await http('GET', url));
    return { proved: ['connection', 'login', 'recipient'], unproved: ['write access'] };
  },
};
