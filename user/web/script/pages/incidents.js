// The list of incidents, and each one's page.
import {element} from '../../../output/report/script/elements.js';
import {incidentList, timeOfIncident} from '../../../output/report/script/incident_list.js';
import {plural, secondsOf} from '../../../output/report/script/readable.js';
import {explanationOf} from '../../../output/report/script/sentence.js';
import {TimeCharts} from '../../../output/report/script/time_charts.js';
import {ask, askForIncident} from '../api.js';
import {pagedCalls} from '../call_table.js';
import {pagedList} from '../paged_list.js';
import {show} from './show.js';

/** @type {TimeCharts | undefined} */
let charts;

/** @param {import('../api.js').IncidentEvent} event */
export function incidentOf(event) {
  const start = secondsOf(event.start_time);
  const place = [
    event.network, event.top_talker_ip && `top talker ${event.top_talker_name ?? event.top_talker_ip}`,
    event.uplink && `uplink ${event.uplink}`, `at ${event.sensor}`,
  ];
  return {
    start, end: start + event.duration_s, isOpen: event.event_type === 'incident', summary: event.summary,
    place: place.filter(Boolean).join(', '), href: `/incidents/${encodeURIComponent(event.incident_id)}`,
  };
}

export async function drawIncidents() {
  const {count, view} = await pagedList('Show older incidents', incidentList, async (after) => {
    const page = await ask('incidents', {after});
    return [page.incidents.map(incidentOf), page.next];
  });
  show(count ? 'Incidents, the latest first' : 'No incident has been seen', view,
      element('p.quiet', 'An incident is one trouble that three or more clients have at once.'));
}

/** @param {string} id */
export async function drawIncident(id) {
  const [event, calls] = await Promise.all([askForIncident(id), pagedCalls({incident: decodeURIComponent(id)})]);
  const one = incidentOf(event);
  const chart = element('div#proof');
  // A new chart must never pass for the old one.
  chart.classList.add('urgent');
  calls.view.id = 'its-calls';
  charts?.destroy();
  show(`✕ Incident, ${timeOfIncident(one)}`, element('p#place.quiet', `${one.place[0].toUpperCase()}${one.place.slice(1)}.`),
      explanationOf(one.summary), chart,
          element('h2', `${calls.hasMore ? 'The latest ' : ''}${plural(calls.count, 'call')}`),
      calls.view);
  charts = new TimeCharts({start: one.start - 60, end: one.end + 60}, [one]);
  charts.addLoad(chart, event.load, [event.congested_direction ?? '', event.ceiling_bps ?? null]);
  return one.isOpen;
}
