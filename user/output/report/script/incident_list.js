// Incidents, one paragraph each.
import {element} from './elements.js';
import {clock, dateAndTime} from './readable.js';

/** @param {import('./report_data.js').Incident} one */
export const timeOfIncident = (one) => `${dateAndTime(one.start)} ${one.isOpen ? 'and still open' : `to ${clock(one.end)}`}`;

/** @param {(import('./report_data.js').Incident & {href?: string})[]} incidents */
export function incidentList(incidents) {
  return incidents.length > 0 && element('div#incidents', ...incidents.map((one) => {
    const title = `✕ Incident, ${timeOfIncident(one)}`;
    return element('p.incident', element('b.bad', one.href ? Object.assign(element('a', title), {href: one.href}) : title,
        ': '),
        one.summary, one.place && element('span.quiet', ` (${one.place})`));
  }));
}
