// A table of calls, whole or a page at a time.
import {element, fillTable} from '../../output/report/script/elements.js';
import {dateAndTime, lengthOf, MARKS, verdictClass} from '../../output/report/script/readable.js';
import {ask, secondsOf, standingOf} from './api.js';
import {clientLink, clientOf, link} from './links.js';
import {keepDrawing} from './refresh.js';
import {showSensorField} from './search_form.js';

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
        call.summary.replace(/^[\w ]+: (.)/, (_, first) => first.toUpperCase()),
      ]), Infinity);
}

/**
 * Times are the reader's, wherever the server is. Only the browser knows the offset on other days.
 * @param {Filters} filters
 */
function inLocalTime(filters) {
  const day = [filters.from, filters.to].map((text) => text?.match(/^\s*(\d{4}-\d\d-\d\d)/)?.[1]).find(Boolean);
  const offset = (day ? new Date(`${day}T12:00`) : new Date()).getTimezoneOffset();
  return {...filters, utc_offset: String(-offset || 0)};
}

/**
 * A table that grows by a page at a time.
 * @param {Filters} filters
 */
export async function pagedCalls(filters) {
  /** @type {CallEvent[]} */
  const calls = [];
  const list = element('div');
  const more = element('button#more', 'Show older calls');
  const addPage = async (after = '') => {
    const page = await ask('calls', {...inLocalTime(filters), after});
    const before = calls.length;
    calls.push(...page.calls);
    list.replaceChildren(callTable(calls));
    if (before) list.querySelectorAll('tr')[before + 1]?.querySelector('a')?.focus();
    more.hidden = !page.next;
    more.onclick = () => keepDrawing(() => addPage(page.next ?? ''));
  };
  await addPage();
  return {calls, hasMore: !more.hidden, view: element('div', list, element('p', more))};
}
