import type { Command } from 'commander';
import { loadConfig } from '../../../src/config/load.ts';
import { findConfig } from '../../../src/config/paths.ts';
import { keyNamed } from '../../../src/unlock/owner-actions.ts';
import { DAY, durationInWords, formatTime, parseDuration, whyNoDuration } from '../../../src/util/time.ts';
import { runCommand } from '../../client/connect.ts';
import { assumptionsFrom, Forecaster, releaseIn } from '../../forecast/forecast.ts';
import type { SimulatedEvent } from '../../forecast/simulation.ts';
import { pickKeyId } from '../../setup/key-files.ts';
import { type CommonOptions, describe, report, UsageError, warn } from '../../terminal/command.ts';
import { table } from '../../terminal/table.ts';

interface ForecastOptions extends CommonOptions {
  closesAfter?: string;
}

const EVENTS: Partial<Record<SimulatedEvent['event'], string>> = {
  request_opened: 'The holder asks for the key.',
  request_lapsed: 'The request lapses.',
  approved: 'An approver agrees.',
  wait_halfway: 'Half of the wait is over.',
  wait_ending: 'The wait is nearly over.',
  checkin_due: 'A check-in is due soon.',
  checkin_overdue: 'The check-in is overdue, and the last warning is sent.',
  grace_started: 'The warning is confirmed, and the grace starts.',
  opened: 'The lock opens.',
  closed: 'The lock closes again.',
  expired: 'The key expires.',
  released: 'The holder can fetch the key.',
};

const ASSUMED =
  'This assumes that the host and its domain keep working, and that a probe notices each closed account. If only a real message can, the dates move by the time until the next one, which monitor.drill_every limits.';

function describeEvent({ event, backends = [], successor }: SimulatedEvent): string {
  if (event === 'accounts_closed') return `Your accounts are closed: ${backends.join(', ')}.`;
  if (event === 'successor_warned') return `${backends} is half-way to being replaced by ${successor}.`;
  if (event === 'successor_started') return `${successor} takes the place of ${backends}.`;
  return EVENTS[event] ?? event;
}

function formatTimeline(timeline: SimulatedEvent[], start: number): string {
  const rows = timeline.map((entry) => [
    String(Math.floor(entry.after / DAY)),
    formatTime(start + entry.after).slice(0, 10),
    describeEvent(entry),
    entry.told.join(', ') || (entry.unreachable.length > 0 ? 'nobody' : ''),
  ]);
  return table(['DAY', 'DATE', 'WHAT HAPPENS', 'TOLD'], rows, 'Nothing happens.');
}

function formatRelease(after: number | undefined, start: number): string {
  if (after === undefined) return 'can never be fetched';
  if (after === 0) return 'can be fetched at once';
  return `can be fetched from ${formatTime(start + after).slice(0, 10)}, after ${durationInWords(after)}`;
}

function timelineJson(timeline: SimulatedEvent[], start: number): object[] {
  return timeline.map((entry) => {
    const { after, ...fields } = entry;
    return { time: formatTime(start + after), day: Math.floor(after / DAY), ...fields, text: describeEvent(entry) };
  });
}

function closingTime(text = '0s'): number {
  const ms = parseDuration(text);
  if (ms === undefined)
    throw new UsageError(`--closes-after must be a duration such as 90d. ${whyNoDuration(text) ?? ''}`.trim());
  return ms;
}

async function forecast(given: string | undefined, options: ForecastOptions): Promise<void> {
  const closesAfter = closingTime(options.closesAfter);
  const file = findConfig(options.config);
  const config = loadConfig(file, { allowFileErrors: true });
  const key = keyNamed(await pickKeyId(file, given), config);
  const forecaster = new Forecaster(config, { closesAfter, ...assumptionsFrom(await runCommand(options, 'status')) });
  const { start } = forecaster;
  const { outlivesOwner, availableIn, reasons, warnings, timeline } = forecaster.forecast(key);
  const unasked = outlivesOwner ? forecaster.timelineWithoutRequest(key) : undefined;

  const closing = closesAfter > 0 ? `after ${durationInWords(closesAfter)}` : 'at once';
  const paragraphs = [
    `If you die today and your accounts are closed ${closing}, ${key.id} ${formatRelease(availableIn, start)}.`,
    ...reasons,
    timeline.length > 0 && formatTimeline(timeline, start),
    unasked && `If nobody asks for it, it ${formatRelease(releaseIn(unasked), start)}.`,
    unasked && formatTimeline(unasked, start),
    outlivesOwner && ASSUMED,
  ];
  const result = {
    key_id: key.id,
    outlives_owner: outlivesOwner,
    available_at: availableIn === undefined ? undefined : formatTime(start + availableIn),
    reasons,
    warnings,
    timeline: timelineJson(timeline, start),
    timeline_without_request: unasked && timelineJson(unasked, start),
  };
  report(options, result, paragraphs.filter(Boolean).join('\n\n'));
  warn(warnings);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Show what happens to a key if you die today and your accounts are closed. It changes and sends nothing',
    examples: ['key forecast estate', 'key forecast estate --closes-after 80d'],
    config: true,
    json: true,
  })
    .argument('[id]', 'the key')
    .option('--closes-after <duration>', 'how long your accounts go on working (default: not at all)')
    .action(forecast);
}
