// The site's patterns over a span, for the served page and for the printed summary.
import {element, fillTable} from './elements.js';
import {heatTable} from './heat_table.js';
import {dateAndTime, plural, secondsOf, spanWords, whole} from './readable.js';

/** @typedef {{from: string, to: ?string}} Span */
/** @typedef {Record<'calls' | 'troubled' | 'unmeasured' | 'explained' | 'call_s' | 'troubled_s', number>} Counts */
/** @typedef {{name: string, span: Counts, before: Counts}} Row */
/** @typedef {'side' | 'place' | 'cause' | 'uplink' | 'service'} Facet */
/**
 * What site_summary.cpp writes.
 * @typedef {Record<Facet, Row[]> & {span: Span, before: Span, end: string, weeks: (Span & Counts)[],
 *     hours: import('./heat_table.js').Hour[], clients: Span & {count: number, list: (Counts & {name: string})[]}}} Summary
 */
/** @typedef {(text: string, filters: Record<string, string>) => Node | string} LinkTo the calls that a number counts */

const TROUBLED = {verdict: 'poor,bad'};
/** @type {Record<string, string | undefined>} */
const NAMES = {'': 'not known', 'lan': 'LAN', 'wan': 'WAN', 'pbx': 'PBX', 'nat': 'NAT',
    'beyond_provider': 'beyond the provider'};

/**
 * @param {number} part
 * @param {number} all
 */
function percent(part, all) {
  const share = 100 * part / all;
  return !all ? '-' : share > 0 && share < 0.01 ? '< 0.01%' : `${Number(share.toPrecision(2))}%`;
}

/**
 * @param {number} part
 * @param {number} all
 * @param {number} fullShare that fills the bar
 */
function bar(part, all, fullShare) {
  const made = element('span.bar', percent(part, all));
  made.style.setProperty('--share', `${100 * (part / all / fullShare || 0)}%`);
  return made;
}

/**
 * @param {Row[]} rows
 * @param {'span' | 'before'} which
 * @param {keyof Counts} count
 */
const sum = (rows, which, count) => rows.reduce((total, row) => total + row[which][count], 0);

export class SiteView {
  /**
   * @param {Summary} summary
   * @param {LinkTo} linkTo
   * @param {(name: string) => Node | string} linkToClient
   */
  constructor(summary, linkTo, linkToClient) {
    this.summary = summary;
    this.linkTo = linkTo;
    this.linkToClient = linkToClient;
  }

  overview() {
    const {service: all, span, before, end} = this.summary;
    const [calls, unmeasured, earlier] = [sum(all, 'span', 'calls'), sum(all, 'span', 'unmeasured'),
        sum(all, 'before', 'call_s')];
    return element('div',
        element('p#overview.lead', this.count(sum(all, 'span', 'troubled'), span, TROUBLED), ' of ', this.count(calls, span),
            calls === 1 ? ' call' : ' calls', ' had a problem',
            sum(all, 'span', 'call_s') > 0 &&
                `, for ${percent(sum(all, 'span', 'troubled_s'), sum(all, 'span', 'call_s'))} of all call time`,
            earlier ? `. In the span before, it was ${percent(sum(all, 'before', 'troubled_s'), earlier)}.` : '.'),
        element('p#span.quiet', `Calls that began ${spanWords(span.from, span.to ?? end)}${span.to ? '' : ' or later'}. `,
            `The span before runs ${spanWords(before.from, before.to)}${earlier ? '' : ', and has no measured call'}.`),
        unmeasured > 0 && element('p#unmeasured',
            `Of the others, ${whole(unmeasured)} did not connect or could not be measured.`));
  }

  patterns() {
    const {weeks} = this.summary;
    const most = Math.max(...weeks.map((week) => week.troubled_s / week.call_s || 0));
    return element('div', element('h2', 'Troubled call time'), element('div.tables',
        fillTable(element('table#weeks.figures'), ['Week of', 'Share', 'Problems', 'Calls'], weeks.map((week) => [
          dateAndTime(secondsOf(week.from)).slice(0, 10), bar(week.troubled_s, week.call_s, most),
          this.count(week.troubled, week, TROUBLED), this.count(week.calls, week),
        ])),
        this.facet('service', 'Service'), this.facet('uplink', 'Uplink'),
        this.facet('side', 'Side'), this.facet('place', 'Place'), this.facet('cause', 'Cause')));
  }

  hours() {
    return element('div', element('h2', 'Calls with trouble, by the hour in which it happened'),
        heatTable(this.summary.hours, this.linkTo),
        element('p.quiet', 'A dot: there were calls, and none had trouble then. Dark: a quarter or more had.'));
  }

  clients() {
    const {clients} = this.summary;
    return clients.count > 0 && element('div', element('h2', 'The clients that stand out'),
        fillTable(element('table#clients.figures'), ['Client', 'Share', 'Problems', 'In incidents', 'Calls'],
            clients.list.map(({name, calls, troubled, explained}) => [
              this.linkToClient(name), bar(troubled - explained, calls - explained, 1),
              this.count(troubled - explained, clients, {...TROUBLED, exact_client: name, incident: 'none'}),
              whole(explained), this.count(calls, clients, {exact_client: name}),
            ]), Infinity),
        element('p.quiet',
            `${whole(clients.list.length)} of ${plural(clients.count, 'client')} with a problem of their own. `,
            'Calls that an incident explains do not count. The more calls, the more a share weighs.'));
  }

  /**
   * A service and an uplink have call time of their own. The others are shares of all call time.
   * @private
   * @param {Facet} facet
   * @param {string} heading
   */
  facet(facet, heading) {
    const {service: all, span, before} = this.summary;
    const hasOwnTime = facet === 'service' || facet === 'uplink';
    /** @type {(row: Row, which: 'span' | 'before') => [number, number]} */
    const share = (row, which) => [row[which].troubled_s, sum(hasOwnTime ? [row] : all, which, 'call_s')];
    const rows = [...this.summary[facet]].sort((a, b) => b.span.troubled_s - a.span.troubled_s ||
        b.span.calls - a.span.calls);
    const most = Math.max(...rows.flatMap((row) => [share(row, 'span'), share(row, 'before')]).map(([a, b]) => a / b || 0));
    return rows.some((row) => row.name) && fillTable(element(`table#${facet}s.figures`),
        [heading, 'Share', 'Problems', 'Share before', 'Problems before'], rows.map((row) => {
          const filters = {...TROUBLED, [facet]: row.name || 'none'};
          return [
            facet === 'uplink' ? row.name : NAMES[row.name] ?? row.name,
            bar(...share(row, 'span'), most), this.count(row.span.troubled, span, filters),
            bar(...share(row, 'before'), most), this.count(row.before.troubled, before, filters),
          ];
        }));
  }

  /**
   * @private
   * @param {number} count
   * @param {Span} span
   * @param {Record<string, string>} filters
   */
  count(count, {from, to}, filters = {}) {
    return count ? this.linkTo(whole(count), {from, to: to ?? '', time_of: 'start', ...filters}) : '0';
  }
}
