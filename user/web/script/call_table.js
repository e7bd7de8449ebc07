// A table of calls, whole or a page at a time.
import {element, fillTable} from '../../output/report/script/elements.js';
import {dateAndTime, lengthOf, MARKS, secondsOf, verdictClass} from '../../output/report/script/readable.js';
import {withoutVerdict} from '../../output/report/script/sentence.js';
import {ask, standingOf} from './api.js';
import {clientLink, clientOf, link} from './links.js';
import {pagedList} from './paged_list.js';
import {showSensorField} from './search_form.js';
import {inLocalTime} from './time_zone.js';

/** @typedef {import('./api.js').CallEvent} CallEvent */
/** @typedef {import('./api.js').Filters} Filters */

/** @param {string} standing */
const markOf = (standing) => element(`span.verdict.${verdictClass(standing)}`, `${MARKS[standing] ?? ''} ${standing}`);

/** @param {CallEvent[]} calls */
export function callTable(calls) {
  const hasSensors = new Set(calls.map((call) => call.sensor)).size > 1;
  if (hasSensors) showSensorField();
  return fillTable(element('table#calls.calls'), ['Start', 'Verdict', 'Client', 'Service', 'Length', 'What happened'],
      calls.map((call) => [
        link(dateAndTime(secondsOf(call.start_time)), `/calls/${encodeURIComponent(call.call_id)}`),
        markOf(standingOf(call)),
        element('span', clientLink(clientOf(call)), hasSensors && ` at ${call.sensor}`),
        call.service + (call.caller || call.callee ? `, ${call.caller ?? '?'} to ${call.callee ?? '?'}` : ''),
        lengthOf(call.duration_s) + (call.event_type === 'call' ? ' so far' : ''),
        withoutVerdict(call.summary),
      ]), Infinity);
}

/**
 * A table that grows by a page at a time. All its pages have the span of the first.
 * @param {Filters} filters
 * @param {(count: number, hasMore: boolean) => void} [onGrowth]
 */
export async function pagedCalls(filters, onGrowth) {
  const first = await ask('calls', inLocalTime(filters));
  const span = {from: first.from ?? '', to: first.to ?? ''};
  const list = await pagedList('Show older calls', callTable, async (after) => {
    const page = after ? await ask('calls', {...filters, ...span, after}) : first;
    return [page.calls, page.next];
  }, onGrowth);
  return {...list, span};
}
