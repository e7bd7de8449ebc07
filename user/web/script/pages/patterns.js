// The patterns of the whole site, and of one client.
import {element} from '../../../output/report/script/elements.js';
import {incidentList} from '../../../output/report/script/incident_list.js';
import {SiteView} from '../../../output/report/script/site_view.js';
import {ask} from '../api.js';
import {pagedCalls} from '../call_table.js';
import {clientLink, link} from '../links.js';
import {fixSpan, given, givenFilters} from '../search_form.js';
import {inLocalTime} from '../time_zone.js';
import {offerOf} from './calls.js';
import {incidentOf} from './incidents.js';
import {howToStart, show} from './show.js';

const MOST_INCIDENTS = 5;

/** @param {import('../api.js').Filters} whose */
async function viewOf(whose) {
  const {from, to} = givenFilters();
  const summary = await ask('site', inLocalTime({...whose, from, to, clients: given.get('clients') ?? ''}));
  if (summary) fixSpan(summary.span);
  return summary && new SiteView(summary, (text, filters) => link(text, '/calls', {...whose, ...filters}), clientLink);
}

export async function drawSite() {
  const {sensor} = givenFilters();
  const [view, {incidents: all}] = await Promise.all([viewOf({sensor}), ask('incidents')]);
  if (!view) return show(sensor || 'The site', howToStart());
  const incidents = all.filter((one) => !sensor || one.sensor === sensor).slice(0, MOST_INCIDENTS);
  const {count, list} = view.summary.clients;
  const more = link('Show more clients', '/site', {...Object.fromEntries(given), clients: String(5 * list.length)});
  more.href += '#clients';
  show(sensor || 'The site', view.overview(), view.patterns(), view.clients(), count > list.length &&
      element('p#more', more),
      view.hours(), incidents.length > 0 && element('h2', 'The latest incidents'), incidentList(incidents.map(incidentOf)),
      incidents.length > 0 && element('p', link('All incidents', '/incidents')));
  return document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

/** @param {string} client a name, a part of only one, or an address */
export async function drawClient(client) {
  const found = await ask('clients', {client});
  const name = found.clients.find((one) => one.toLowerCase() === client.toLowerCase()) ??
      (found.count === 1 && found.clients[0]);
  if (!name && found.count > 1) return show(`Several clients match ${client}`, offerOf(found, clientLink));
  /** @type {import('../api.js').Filters} */
  const whose = name ? {exact_client: name} : {client};
  const [view, calls] = await Promise.all([viewOf(whose), pagedCalls(whose)]);
  if (!view) return show(client, element('p', 'The history has no call of this client.'));
  return show(name || client, view.overview(), view.patterns(), view.hours(), element('h2', 'All its calls'), calls.view);
}
