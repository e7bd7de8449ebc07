// Draws one call, for the report and for the served page: the answer first, and the rest folded.
import {addCallCharts} from './call_charts.js';
import {pathOf} from './call_path.js';
import {element, fillTable, fold} from './elements.js';
import {findingsOf, longestOf, namedOf} from './findings.js';
import {clock, dateAndTime, known, lengthOf, MARKS, plural, verdictClass, whole} from './readable.js';
import {explanationOf} from './sentence.js';
import {ladderOf} from './sip_ladder.js';
import {streamTable} from './stream_table.js';

/** @typedef {import('./report_data.js').Call} Call */
/** @typedef {import('./findings.js').Finding} Finding */

/** @type {Record<string, string | undefined>} */
const HEADLINES = {good: 'Good', poor: 'Poor', bad: 'Bad', unmeasured: 'Not measured', unconnected: 'Not connected'};
/** @type {Record<string, string | undefined>} */
const WHERE = {
  lan: 'in the LAN', wan: 'in the WAN', pbx: 'in the PBX', gateway: 'in the gateway', provider: 'on the provider\'s link',
  beyond_provider: 'beyond the provider', tunnel: 'across the tunnel',
};
/** @type {Record<string, string | undefined>} */
const USUAL_STEPS = {
  lan: 'check this client\'s Wi-Fi or cable, and its switch',
  wan: 'see whether other calls suffered too; if so, ring the provider, and if not, ask the far end',
};

/** @type {import('./time_charts.js').TimeCharts | undefined} */
let drawnCharts;

/** @param {Call} call */
const hasFailed = (call) => /^Bad: the (call failed|calle[re] dropped)/.test(call.summary);

/**
 * @param {Call} call
 * @param {Finding[]} findings
 */
function headlineOf(call, findings) {
  const faults = call.verdict === 'good' ? [] : namedOf(findings).map(({problem, noun, side, place}, i) => {
    const what = hasFailed(call) && i === 0 ? 'the call failed' : problem === 'latency' ? 'a long round trip' : noun;
    return [what, WHERE[place || side]].filter(Boolean).join(' ');
  });
  return `${MARKS[call.standing] ?? ''} ${HEADLINES[call.standing] ?? call.standing}` +
      (faults.length ? `: ${faults.join(', and ')}` : '');
}

/**
 * When each fault of the sentence was. However many alerts there are, these stay in sight.
 * @param {Finding[]} findings
 */
function timesOf(findings) {
  return element('div#when', ...namedOf(findings).filter(({spans}) => spans.length).map(({words, spans}) => {
    const {start, end} = longestOf(spans);
    return element('p', `Shaded: ${words}, ${spans.length > 1 ? `${spans.length} times, the longest ` : ''}` +
        `from ${clock(start)} to ${clock(end)}.`);
  }));
}

/** @param {Call} call */
function totalsOf(call) {
  const [up, down] = call.packets;
  const hasFigures = up + down > 0 || call.sides.some(([, roundTrip]) => roundTrip !== null);
  return hasFigures && fillTable(element('table#sides'),
      ['Side', 'Round trip (ms)', `Lost of ${whole(up)} from the client`, `Lost of ${whole(down)} to the client`],
      call.sides.map(([side, ...figures]) => [side, ...figures.map(known)]));
}

/**
 * @param {HTMLElement} section
 * @param {Call | undefined} call without one, the section is hidden
 */
export function drawCall(section, call, heading = 'h2') {
  drawnCharts?.destroy();
  section.hidden = !call;
  if (!call) return;
  const wereOpen = [...section.querySelectorAll('details[open]')].map((one) => one.id);
  const findings = findingsOf(call);
  const isOfSignalling = hasFailed(call) || call.standing === 'unconnected' || !call.points.length;
  const [first, rest, ladder, totals] = [element('div#proof'), element('div.stack'), ladderOf(call), totalsOf(call)];
  const otherCharts = fold('other-charts', 'Other charts', rest);
  section.replaceChildren(element('div',
      element(`${heading}#answer.${verdictClass(call.standing)}`, headlineOf(call, findings)),
      element('div#verdict',
          element('p.quiet', element('span#title', call.title),
              `. ${dateAndTime(call.start)} to ${clock(call.end)}, ${lengthOf(call.end - call.start)}.`,
              call.codecs.length > 0 && ` Codec: ${call.codecs.join(', ')}.`,
              call.mos !== null && ` Voice quality ${call.mos.toFixed(1)} of 4.4.`),
          explanationOf(call.summary, hasFailed(call) ? '' : USUAL_STEPS[call.side]),
          element('p', call.facts.find((fact) => fact.startsWith('Top talker')))),
      pathOf(call, findings),
      isOfSignalling && ladder,
      element('div#charts', first, call.points.length > 0 && timesOf(findings),
          element('p#thinned.quiet', call.step > 1 && `The data is thinned: each point covers ${call.step} s.`),
              otherCharts),
      call.commands.length > 0 && fold('commands', 'Commands that shape the link',
          ...call.commands.flatMap(([words, script]) => [element('p', words), element('pre', script)])),
      call.alerts.length > 0 && fold('alerts', plural(call.alerts.length, 'alert'),
          ...call.alerts.map((one) => element('p', `${clock(one.start)} to ${clock(one.end)}: ${one.words}`))),
      !isOfSignalling && ladder && fold('signalling', 'SIP messages', ladder),
      fold('details', 'Details', element('p#sentence', `For a ticket: ${call.summary}`),
          element('div#facts', ...call.facts.map((fact) => element('p', fact))),
          element('p#blind', call.blind && `Not seen: ${call.blind}.`), totals, streamTable(call))));
  for (const one of section.querySelectorAll('details')) one.open = wereOpen.includes(one.id);
  drawnCharts = addCallCharts(first, rest, call, findings);
  otherCharts.hidden = !rest.hasChildNodes();
}
