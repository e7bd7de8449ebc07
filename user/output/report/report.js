// Draws the report, with what call_view.js provides.
'use strict';

const data = JSON.parse($('data').textContent);
const PAGE = 25;
const MOST_ANSWERS = 8;
const isTroubled = (call) => call.verdict !== 'good';

let openCall = null;

function showCall(call) {
  openCall = call;
  drawCall($('call'), call);
}

function openButton(call, text) {
  const button = element('button', text);
  button.onclick = () => {
    showCall(call);
    listCalls();
    $('call').scrollIntoView();
  };
  return button;
}

// A whole address means that client alone. Anything else is the start of one.
function matchesFilter() {
  const text = $('filter').value.trim().toLowerCase();
  const exact = data.calls.some((call) => call.client === text) ||
      data.videos.some(([address]) => address === text);
  return (address) => (exact ? address === text : address.startsWith(text));
}

let limit = PAGE;

function listCalls() {
  const matches = matchesFilter();
  const calls = data.calls.filter((call) => matches(call.client) || matches(call.name.toLowerCase()) ||
      call.parties.toLowerCase().split(' ').some(matches));
  const shown = calls.slice(0, limit);
  if (!calls.includes(openCall)) showCall(calls[0]);
  fillTable($('calls'), ['Start', 'Length', 'Call', 'Client', 'Result'], shown.map((call) => [
    dateAndTime(call.start), `${whole(call.end - call.start)} s`, openButton(call, call.title),
    call.client, element(isTroubled(call) ? 'span.bad' : 'span', call.summary),
  ]), limit);
  shown.forEach((call, i) => $('calls').rows[i + 1].classList.toggle('open', call === openCall));
  $('shown').textContent = `${whole(shown.length)} of ${plural(calls.length, 'call')}, worst first.`;
  $('more').hidden = calls.length <= limit;
  fillTable($('videos'), ['Client', 'Recognised', 'Server', 'Length (s)', 'MB', 'kbit/s'],
      data.videos.filter(([address]) => matches(address)).flatMap(([address, sessions]) =>
        sessions.map(([time, server, seconds, bytes, rate]) =>
          [address, dateAndTime(time), server, whole(seconds), (bytes / 1e6).toFixed(1), whole(rate / 1000)])));
}

function showAnswer() {
  const bad = data.calls.filter(isTroubled);
  const calls = plural(data.calls.length, 'call');
  $('headline').textContent = bad.length ? `${whole(bad.length)} of ${calls} had a problem` :
      data.calls.length ? `No problem found in ${calls}` : 'No calls found';
  $('origin').textContent = `From ${data.inputs.join(', ')}` +
      (data.sensors.length ? `, measured by ${data.sensors.join(', ')}.` : '.');
  $('warnings').append(...data.warnings.map((text) => element('p.warning', text)));
  $('site').append(incidentList(data.incidents) || '');
  for (const call of bad.slice(0, MOST_ANSWERS)) {
    const alerts = call.alerts.slice(0, 3).map((t) => element('li', `${clock(t.start)} to ${clock(t.end)}, ${t.words}`));
    if (call.alerts.length > 3) alerts.push(element('li', `and ${whole(call.alerts.length - 3)} more`));
    $('answers').append(element('li', openButton(call, call.title), ': ',
        element('b.bad', call.summary), element('ul', ...alerts)));
  }
  if (bad.length > MOST_ANSWERS) {
    $('answers').append(element('li', `and ${whole(bad.length - MOST_ANSWERS)} more, in the table below`));
  }
}

function showOverall() {
  for (const [figure, byMedia] of data.distributions) {
    addChart($('distributions'), figure, byMedia.map(([label, bins]) => {
      const total = bins.reduce((sum, [, count]) => sum + count, 0);
      let below = 0;
      return {label, stepped: true, data: [{x: bins[0][0], y: 0}, ...bins.map(([x, count]) => ({x, y: (below += count) / total}))]};
    }), {beginAtZero: true});
  }
  fillTable($('codecs'), ['Codec', 'Streams'], data.codecs.map(([name, count]) => [name, whole(count)]));
}

$('filter').oninput = () => {
  limit = PAGE;
  listCalls();
};
$('more').onclick = () => {
  limit += 4 * PAGE;
  listCalls();
};
$('footer').textContent = FOOTER;
$('calls').className = 'calls';
$('overall').hidden = !data.distributions.length && !data.videos.length && data.calls.length === 1;
showAnswer();
listCalls();
showOverall();
