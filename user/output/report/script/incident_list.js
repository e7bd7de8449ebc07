// Incidents, one paragraph each.
import {element} from './elements.js';
import {clock, dateAndTime} from './readable.js';

/** @param {import('./report_data.js').Incident[]} incidents */
export function incidentList(incidents) {
  return incidents.length > 0 && element('div#incidents', ...incidents.slice(0, 20).map((one) => element('p.incident',
      element('b.bad', `✕ Incident, ${dateAndTime(one.start)} ${one.isOpen ? 'and still open' : `to ${clock(one.end)}`}: `),
      one.summary, one.place && element('span.quiet', ` (${one.place})`))));
}
