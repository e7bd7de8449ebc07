// Four weeks of calls, by hour, by client and by service.
import {element, fillTable} from '../../output/report/script/elements.js';
import {dateAndTime, plural, whole} from '../../output/report/script/readable.js';
import {ask, secondsOf} from './api.js';
import {heatTable} from './heat_table.js';
import {clientLink, link} from './links.js';

/** @typedef {import('./api.js').Filters} Filters */

/** @param {import('./api.js').Tally} tally */
const troubled = (tally) => tally.poor + tally.bad;

/**
 * The latest call whose time can be believed: it is not in the future, nor alone a day after the rest.
 * @param {Filters} filters
 * @returns {Promise<import('./api.js').CallEvent | undefined>}
 */
async function latestCall(filters) {
  /** @param {Filters} more */
  const latestTwo = async (more) => (await ask('calls', {...filters, ...more, limit: '2'})).calls;
  const past = await latestTwo({to: 'now'});
  const [last, before] = past.length ? past : await latestTwo({});
  return before && secondsOf(last.start_time) - secondsOf(before.start_time) > 86400 ? before : last;
}

/**
 * @param {string} table the element's name
 * @param {string} heading
 * @param {import('./api.js').NamedTally[]} tallies
 * @param {(name: string) => HTMLElement} linkTo
 */
function tallyTable(table, heading, tallies, linkTo) {
  return fillTable(element(table), [heading, 'Calls', 'Poor', 'Bad', 'With a problem'], tallies.map((one) =>
    [linkTo(one.name), whole(one.calls), whole(one.poor), whole(one.bad), `${whole(100 * troubled(one) / one.calls)}%`]));
}

/**
 * From four weeks before the latest call, so that an old capture shows too. Null if there is no call.
 * @param {Filters} filters
 */
export async function overview(filters) {
  const latest = await latestCall(filters);
  if (!latest) return null;
  const from = new Date(Math.max(Date.parse(latest.start_time) - 28 * 86400e3, 0)).toISOString();
  const {quarter_hours: quarters, services, clients} = await ask('summary', {...filters, from});
  const hasLater = quarters.some(({time}) => secondsOf(time) > secondsOf(latest.start_time));
  const worstClients = filters.client ? [] : clients.filter(troubled).slice(0, 10);
  const calls = services.reduce((sum, one) => sum + one.calls, 0);
  const troubledCalls = services.reduce((sum, one) => sum + troubled(one), 0);
  const unmeasured = services.reduce((sum, one) => sum + one.unmeasured, 0);
  return element('div',
      element('p#overview', `${whole(troubledCalls)} of ${plural(calls, 'call')} had a problem in the four weeks ` +
          `up to ${dateAndTime(secondsOf(latest.start_time)).slice(0, 10)}${hasLater ? ', or later' : ''}.`),
      unmeasured > 0 &&
          element('p#unmeasured', `Of the others, ${whole(unmeasured)} did not connect or could not be measured.`),
      element('h2', 'Calls with a problem, by the hour of their start'), heatTable(quarters, filters),
      element('p.quiet', 'A dot: no problem was found. Dark: a quarter or more had a problem.'),
      worstClients.length > 0 && element('h2', 'The clients with the most problems'),
      worstClients.length > 0 && tallyTable('table#clients', 'Client', worstClients, clientLink),
      element('h2', 'By service'),
      tallyTable('table#services', 'Service', services, (name) => link(name, '/calls', {...filters, service: name})));
}
