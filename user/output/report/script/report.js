// Draws the report from the data that is in the page.
import {CallBrowser, isTroubled} from './call_browser.js';
import {byId, element, fillTable, fold} from './elements.js';
import {incidentList} from './incident_list.js';
import {addChart} from './line_chart.js';
import {FOOTER, plural, whole} from './readable.js';

const MOST_ANSWERS = 8;

/** @type {import('./report_data.js').Report} */
const report = JSON.parse(byId('data').textContent ?? '');
const browser = new CallBrowser(report);

function showAnswer() {
  const bad = report.calls.filter(isTroubled);
  const calls = plural(report.calls.length, 'call');
  const unjudged = report.calls.filter((call) => call.standing !== call.verdict).length;
  const answer = bad.length ? `${whole(bad.length)} of ${calls} had a problem` :
      report.calls.length ? `No problem found in ${calls}` : 'No calls found';
  byId('headline').textContent = answer + (unjudged ? `; ${whole(unjudged)} did not connect or could not be measured` : '');
  byId('origin').textContent = `From ${report.inputs.join(', ')}` +
      (report.sensors.length ? `, measured by ${report.sensors.join(', ')}.` : '.');
  byId('warnings').append(...report.warnings.map((text) => element('p.warning', text)));
  const [latest, others] = [report.incidents.slice(0, MOST_ANSWERS), report.incidents.slice(MOST_ANSWERS)];
  const olderList = incidentList(others);
  if (olderList) olderList.id = '';
  byId('site').append(incidentList(latest) || '',
      olderList ? fold('older-incidents', plural(others.length, 'earlier incident'), olderList) : '');
  for (const call of bad.slice(0, MOST_ANSWERS)) {
    byId('answers').append(element('li', browser.openButton(call), ': ', element('b.bad', call.summary)));
  }
  if (bad.length > MOST_ANSWERS) {
    byId('answers').append(element('li', `and ${whole(bad.length - MOST_ANSWERS)} more, in the table below`));
  }
}

/**
 * The share of the samples at or below each value.
 * @param {import('./report_data.js').Histogram} bins
 */
function cumulative(bins) {
  const total = bins.reduce((sum, [, count]) => sum + count, 0);
  let below = 0;
  return [{x: bins[0][0], y: 0}, ...bins.map(([x, count]) => ({x, y: (below += count) / total}))];
}

function showOverall() {
  for (const [figure, byMedia] of report.distributions) {
    addChart(byId('distributions'), figure,
        byMedia.map(([label, bins]) => ({label, stepped: true, data: cumulative(bins)})), {beginAtZero: true});
  }
  fillTable(byId('codecs'), ['Codec', 'Streams'], report.codecs.map(([name, count]) => [name, whole(count)]));
}

byId('footer').textContent = FOOTER;
byId('overall').hidden = !report.distributions.length && !report.videos.length && report.calls.length === 1;
showAnswer();
browser.draw();
showOverall();
