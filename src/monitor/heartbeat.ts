import type { CommandContext } from '../config/context.ts';
import { HttpClient } from '../notify/transport/http.ts';
import { refusal } from '../notify/transport/reply.ts';
import { messageOf } from '../util/errors.ts';
import { oneLine, scrubber } from '../util/text.ts';
import { SECOND } from '../util/time.ts';

const TIMEOUT = 10 * SECOND;

/** Fetches the heartbeat URL for a passed or a failed check, if one is set. Returns the error if that fails. */
export async function pingHeartbeat(
  context: CommandContext,
  passed: boolean,
  stop: AbortSignal,
): Promise<string | undefined> {
  const { monitor, secrets } = context.config();
  const option = passed ? 'heartbeat_url' : 'heartbeat_fail_url';
  const url = monitor[option];
  if (!url || stop.aborted) return undefined;
  const client = new HttpClient();
  const deadline = new AbortController();
  const abort = (): void => deadline.abort();
  const cancel = context.clock.after(TIMEOUT, abort);
  stop.addEventListener('abort', abort);
  try {
    const http = client.until(deadline.signal);
    // One lost connection should not raise the alarm.
    const reply = await http('GET', url).catch((error) =>
      deadline.signal.aborted ? Promise.reject(error) : http('GET', url),
    );
    // Healthchecks and Uptime Kuma can answer 200 for a check that they do not know.
    if (reply.status >= 300 || reply.json.ok === false || reply.text.startsWith('OK (')) throw refusal(reply);
    return undefined;
  } catch (error) {
    // Some services put the secret in the host name, so that is redacted too.
    const text = scrubber([...secrets, new URL(url).host])(messageOf(error));
    return stop.aborted ? undefined : `monitor.${option} could not be fetched: ${oneLine(text)}`;
  } finally {
    cancel();
    stop.removeEventListener('abort', abort);
    await client.close();
  }
}
