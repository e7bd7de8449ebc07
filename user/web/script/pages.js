// What each of the served pages shows.
import {drawCall} from '../../output/report/script/call_view.js';
import {byId, element} from '../../output/report/script/elements.js';
import {incidentList} from '../../output/report/script/incident_list.js';
import {plural} from '../../output/report/script/readable.js';
import {ask, askForView, secondsOf, standingOf} from './api.js';
import {callTable, pagedCalls} from './call_table.js';
import {clientLink, clientOf, link} from './links.js';
import {overview} from './overview.js';
import {phoneTable} from './phone_table.js';
import {given, givenFilters} from './search_form.js';
import {healthOf} from './sensor_health.js';

const LONGEST_QUIET_S = 31 * 60;  // between the events of a call with nothing new to say

/**
 * @param {string} title
 * @param {(HTMLElement | false | null)[]} parts
 */
function show(title, ...parts) {
  document.title = `${title} - mediatap`;
  byId('page').replaceChildren(element('h1', title), ...parts.flatMap((part) => part || []));
}

function howToStart() {
  return element('div#empty', element('p', 'The history has no calls yet. Any of these will fill it:'),
      element('ul',
          element('li', 'Set ', element('code', 'interface'), ' and ', element('code', 'history'), ' in ',
              element('code', '/etc/mediatap/mediatap.conf'), ', run ',
              element('code', 'sudo systemctl restart mediatap'), ', and make a call.'),
          element('li', 'Load a log: ', element('code', 'mediatap import /var/log/mediatap --history FILE')),
          element('li', 'Load a capture: ', element('code', 'mediatap analyze calls.pcap --history FILE'))));
}

/** @param {import('./api.js').IncidentEvent} event */
function incidentOf(event) {
  const start = secondsOf(event.start_time);
  const place = [
    event.network, event.top_talker_ip && `top talker ${event.top_talker_name ?? event.top_talker_ip}`,
    event.uplink && `uplink ${event.uplink}`, `at ${event.sensor}`,
  ];
  return {
    start, end: start + event.duration_s, isOpen: event.event_type === 'incident',
    summary: event.summary, place: place.filter(Boolean).join(', '),
  };
}

export async function drawNow() {
  const now = await ask('now');
  const troubled = now.calls.filter((call) => call.verdict !== 'good').length;
  const unmeasured = now.calls.filter((call) => standingOf(call) === 'unmeasured').length;
  const count = `${now.has_more ? 'Over ' : ''}${plural(now.calls.length, 'call')} in progress`;
  const others = unmeasured ? `, ${unmeasured} not measured` : '';
  show(now.calls.length ? `${count}, ${troubled || 'none'} with a problem${others}` : 'No call is in progress',
      incidentList(now.incidents.filter((one) => one.event_type === 'incident').map(incidentOf)),
      healthOf(now.stats, secondsOf(now.time)),
      now.calls.length ? callTable(now.calls) :
          now.is_empty ? howToStart() : element('p', link('See the latest calls', '/calls')));
  return true;
}

export async function drawSearch() {
  const {calls, hasMore, view} = await pagedCalls(givenFilters());
  if (calls.length) {
    show(`${hasMore ? 'The latest ' : ''}${plural(calls.length, 'call')}`, view);
    return;
  }
  show('No call matches', (await ask('now')).is_empty ? howToStart() :
      element('p', 'Try a wider time, a part of the name, or the address. Names need ', element('code', 'names'),
          ' in the configuration, and numbers ', element('code', 'identities'), '.'));
}

/** @param {string} id */
export async function drawOneCall(id) {
  const {event, view} = await askForView(id);
  const section = element('section#call');
  const scroll = scrollY;
  document.title = `${view.title} - mediatap`;
  byId('page').replaceChildren(section);
  drawCall(section, view, 'h1');
  byId('verdict').append(element('p', event.event_type === 'call' && 'No end has been seen yet. ',
      clientLink(clientOf(event), 'All calls of this client'), ' · ', link('Save as a report', `/calls/${id}/report`)));
  scrollTo(0, scroll);
  return event.event_type === 'call' && Date.now() / 1000 - secondsOf(event.timestamp) < LONGEST_QUIET_S;
}

/** @param {string} client a name or an address */
export async function drawClient(client) {
  const [summary, {view}] = await Promise.all([overview({client}), pagedCalls({client})]);
  show(client, summary ?? element('p', 'The history has no call of this client.'),
      summary && element('h2', 'Calls'), summary && view);
}

export async function drawPhones() {
  const {phones} = await ask('phones');
  const down = phones.filter((phone) => phone.state !== 'registered').length;
  if (phones.length) {
    show(`${plural(phones.length, 'telephone')}, ${down ? `${down} not` : 'all'} registered`, phoneTable(phones));
  } else {
    show('No telephone has been seen to register',
        element('p', 'One shows from its first REGISTER, unless that is inside TLS.'));
  }
  return true;
}

export async function drawSite() {
  const sensor = given.get('sensor');
  const incidents = (await ask('incidents')).incidents.filter((one) => !sensor || one.sensor === sensor);
  show(sensor ?? 'The site', await overview(sensor ? {sensor} : {}) ?? howToStart(),
      incidents.length > 0 && element('h2', 'The latest incidents'), incidentList(incidents.map(incidentOf)));
}
