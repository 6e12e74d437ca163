// Words sentences, dates and lists for one reader. The recovery page uses this too, so it must run in a browser.
import { type Content, Html, html } from '../util/html.ts';
import { DAY, formatDuration, HOUR, MINUTE, SECOND } from '../util/time.ts';
import type { Catalogue, EntryId, ValuesFor } from './catalogue.ts';

const UNIT_NAMES: Record<string, string> = { d: 'day', h: 'hour', m: 'minute', s: 'second' };
const RELATIVE_UNITS = [
  ['day', DAY],
  ['hour', HOUR],
  ['minute', MINUTE],
] as const;

/** Splits an entry into text, placeholders and bold tags. */
const TOKEN = /(\{[^{}]+\}|<\/?b>)/;

export interface ReaderOptions {
  ownerName?: string;
  /** An IANA name. Default: UTC. */
  timeZone?: string;
}

export class Reader {
  /** For the `lang` attribute, such as `en`. */
  readonly language: string;
  private readonly locale: string;
  private readonly timeZone: string;
  private readonly ownerName?: string;
  /** Making these is slow, and a page can have dozens of times. */
  private dateAndTimeFormat?: Intl.DateTimeFormat;
  private relativeFormat?: Intl.RelativeTimeFormat;

  constructor(
    private readonly catalogue: Catalogue,
    { ownerName, timeZone = 'UTC' }: ReaderOptions = {},
  ) {
    this.locale = catalogue.locale;
    this.language = this.locale.replace(/-.*/, '');
    this.timeZone = timeZone;
    this.ownerName = ownerName;
  }

  /** An entry as plain text. */
  text<Id extends EntryId>(id: Id, ...[values]: ValuesFor<Id, string | number>): string {
    const parts = this.fill(id, values);
    return parts.filter((part) => !(part instanceof Html)).join('');
  }

  /** An entry as markup. Values are escaped, unless they are `Html` already. */
  html<Id extends EntryId>(id: Id, ...[values]: ValuesFor<Id, Content>): Html {
    return html`${this.fill(id, values)}`;
  }

  /** As in "a, b and c", or "a, b or c" for a disjunction. */
  list(items: string[], type: Intl.ListFormatType = 'conjunction'): string {
    return new Intl.ListFormat(this.locale, { type }).format(items);
  }

  /** The two largest units, as in "6 days and 23 hours". */
  duration(ms: number): string {
    const parts = formatDuration(ms)
      .split(' ')
      .map((part) => {
        const unit = UNIT_NAMES[part.slice(-1)];
        return Number.parseInt(part, 10).toLocaleString(this.locale, { style: 'unit', unit, unitDisplay: 'long' });
      });
    return this.list(parts);
  }

  /** As in "31 January 2031". */
  date(time: number): string {
    return new Date(time).toLocaleDateString(this.locale, { dateStyle: 'long', timeZone: this.timeZone });
  }

  /** As in "Friday, 31 January 2031 at 13:00 CET". */
  dateAndTime(time: number): string {
    this.dateAndTimeFormat ??= new Intl.DateTimeFormat(this.locale, {
      weekday: 'long',
      day: 'numeric',
      month: 'long',
      year: 'numeric',
      hour: '2-digit',
      minute: '2-digit',
      timeZone: this.timeZone,
      timeZoneName: 'short',
    });
    return this.dateAndTimeFormat.format(time);
  }

  /** As in "in 3 days" or "5 minutes ago". */
  fromNow(ms: number): string {
    if (Math.abs(ms) < SECOND) return this.text('justNow');
    const [unit, size] = RELATIVE_UNITS.find(([, size]) => Math.abs(ms) >= 2 * size) ?? ['second', SECOND];
    this.relativeFormat ??= new Intl.RelativeTimeFormat(this.locale);
    return this.relativeFormat.format(Math.round(ms / size), unit);
  }

  /** Values are put in after the entry is split, so nothing in a value is ever read as a placeholder or a tag. */
  private fill(id: EntryId, values: Record<string, Content> = {}): Content[] {
    return this.template(id, Number(values.count))
      .split(TOKEN)
      .map((token) => {
        if (token === '<b>' || token === '</b>') return new Html(token);
        if (!TOKEN.test(token)) return token;
        const [name = '', declined] = token.slice(1, -1).split('|');
        const isOwner = name === 'owner' || name === 'Owner';
        return isOwner ? (this.ownerName ?? declined ?? this.catalogue[name]) : values[name];
      });
  }

  private template(id: EntryId, count: number): string {
    const entry = this.catalogue[id];
    if (typeof entry === 'string') return entry;
    return entry[new Intl.PluralRules(this.locale).select(count)] ?? entry.other;
  }
}
