// Draws one call, for the report and for the served page.
import {addCallCharts} from './call_charts.js';
import {pathOf} from './call_path.js';
import {element, fillTable} from './elements.js';
import {clock, dateAndTime, known, lengthOf, verdictClass, whole} from './readable.js';
import {ladderOf} from './sip_ladder.js';
import {streamTable} from './stream_table.js';

/** @typedef {import('./report_data.js').Call} Call */

const MOST_ALERTS = 10;

/**
 * The chart library holds on to a chart until it is destroyed.
 * @type {Chart[]}
 */
let drawnCharts = [];

/** @param {Call} call */
function verdictOf(call) {
  return element('div#verdict',
      element(`p.sentence.${verdictClass(call.standing)}`, call.summary),
      element('p.quiet', `${dateAndTime(call.start)} to ${clock(call.end)}, ${lengthOf(call.end - call.start)}.`,
          call.codecs.length > 0 && ` Codec: ${call.codecs.join(', ')}.`,
          call.mos !== null && ` Voice quality ${call.mos.toFixed(1)} of 4.4.`));
}

/** @param {import('./report_data.js').Alert[]} alerts */
function alertList(alerts) {
  return element('div',
      ...alerts.slice(0, MOST_ALERTS).map((one) =>
        element('p', `Shaded, ${clock(one.start)} to ${clock(one.end)}: ${one.words}`)),
      alerts.length > MOST_ALERTS && element('p', `and ${whole(alerts.length - MOST_ALERTS)} more`));
}

/** @param {Call} call */
function totalsOf(call) {
  const [up, down] = call.packets;
  return fillTable(element('table#sides'),
      ['Side', 'Round trip (ms)', `Lost of ${whole(up)} from the client`, `Lost of ${whole(down)} to the client`],
      call.sides.map(([side, ...figures]) => [side, ...figures.map(known)]));
}

/**
 * @param {HTMLElement} section
 * @param {Call | undefined} call without one, the section is hidden
 */
export function drawCall(section, call, heading = 'h2') {
  drawnCharts.forEach((chart) => chart.destroy());
  drawnCharts = [];
  section.hidden = !call;
  if (!call) return;
  const charts = element('div#charts.stack');
  section.replaceChildren(
      element(`${heading}#title`, call.title),
      verdictOf(call),
      element('div#facts', ...call.facts.map((fact) => element('p', fact))),
      pathOf(call),
      element('div#commands', ...call.commands.flatMap(([words, script]) =>
        [element('p', words), element('pre', script)])),
      alertList(call.alerts),
      element('p#thinned.quiet', call.step > 1 && `The data is thinned: each point covers ${call.step} s.`),
      charts,
      ladderOf(call) || '',
      element('h3', 'Blind spots'),
      element('p#blind', call.blind ? `Not seen: ${call.blind}.` : 'None.'),
      element('h3', 'Totals'),
      totalsOf(call),
      streamTable(call));
  drawnCharts = addCallCharts(charts, call);
}
