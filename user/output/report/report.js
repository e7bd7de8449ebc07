// Draws the report. Data reaches the page only as text nodes, never as markup.
'use strict';

const data = JSON.parse(document.getElementById('data').textContent);
const PAGE = 25;
const MOST_ANSWERS = 8;
const MOST_ROWS = 200;
const COLOURS = ['#2a6fdb', '#e08a00', '#1f9d6b', '#8a55c9'];
// Each chart's series, with their columns in a call's points.
const CHARTS = [
  ['Loss in the worse direction (%)', {LAN: 5, WAN: 6}],
  ['Round trip (ms)', {LAN: 7, WAN: 8}],
  ['Jitter, worst stream (ms)', {jitter: 4}],
  ['Video frame rate (frames/s)', {mean: 1}],
  ['Bit rate (kbit/s)', {up: 2, down: 3}],
];

const $ = (id) => document.getElementById(id);
const clock = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 19);
const dateAndTime = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ');
const whole = (value) => (value === null ? '-' : Math.round(value).toLocaleString('en'));
const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
const isTroubled = (call) => call.verdict !== 'good';
const known = (value) => (value === null ? 'unknown' : whole(value));

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function fillTable(id, headings, rows, most = MOST_ROWS) {
  const row = (tag, cells) => element('tr', '', ...cells.map((cell) => element(tag, '', cell)));
  const note = rows.length > most ? [[`and ${whole(rows.length - most)} more`]] : [];
  const body = rows.length ? [...rows.slice(0, most), ...note] : [['None']];
  $(id).replaceChildren(row('th', headings), ...body.map((cells) => row('td', cells)));
}

function addChart(parent, title, datasets, x, plugins = []) {
  const canvas = element('canvas', '');
  parent.append(element('div', '', element('h3', '', title), element('div', 'chart', canvas)));
  datasets.forEach((set, i) => Object.assign(set, {
    borderColor: COLOURS[i % COLOURS.length], backgroundColor: COLOURS[i % COLOURS.length],
    borderWidth: 1.6, pointRadius: set.data.length < 3 ? 3 : 0,
  }));
  return new Chart(canvas, {
    type: 'line', data: {datasets}, plugins,
    options: {
      animation: false, maintainAspectRatio: false,
      interaction: {mode: 'nearest', axis: 'x', intersect: false},
      scales: {x: {type: 'linear', ...x}, y: {beginAtZero: true}},
      plugins: {legend: {position: 'bottom', labels: {boxWidth: 10, boxHeight: 2}}},
    },
  });
}

function alertBands(call) {
  return {
    id: 'alerts',
    beforeDraw({ctx, chartArea: area, scales: {x}}) {
      ctx.fillStyle = '#d6403622';
      for (const {start, end} of call.alerts) {
        const left = x.getPixelForValue(start);
        ctx.fillRect(left, area.top, Math.max(x.getPixelForValue(end) - left, 2), area.height);
      }
    },
  };
}

function lane(call, stream) {
  const percent = (time) => 100 * (time - call.start) / (call.end - call.start || 1);
  const bar = (className, {start, end}) => {
    const made = element('div', className);
    made.style.left = `${Math.max(percent(start), 0)}%`;
    made.style.right = `${Math.max(100 - percent(end), 0)}%`;
    return made;
  };
  return element('div', 'lane', bar('', stream), ...call.alerts.slice(0, 50).map((t) => bar('alert', t)));
}

let openCall = null;
let callCharts = [];

function showCall(call) {
  openCall = call;
  callCharts.forEach((chart) => chart.destroy());
  callCharts = [];
  $('charts').replaceChildren();
  $('call').hidden = !call;
  if (!call) return;
  $('title').textContent = call.title;
  $('verdict').textContent = call.summary + (call.alerts.length ? ' Alerts are shaded red.' : '') +
      (call.codecs.length ? ` Codec: ${call.codecs.join(', ')}.` : '') +
      (call.mos === null ? '' : ` Voice quality ${call.mos.toFixed(1)} of 4.4.`);
  $('blind').textContent = call.blind && `Not seen: ${call.blind}.`;
  $('thinned').hidden = call.step === 1;
  $('thinned').textContent = `The data is thinned: each point covers ${call.step} s.`;
  fillTable('sides',
      ['Side', 'Round trip (ms)', `Lost of ${whole(call.packets[0])} from the client`,
        `Lost of ${whole(call.packets[1])} to the client`],
      call.sides.map(([side, ...figures]) => [side, ...figures.map(known)]));
  fillTable('timeline', ['Stream', 'Packets', 'Frames', `${clock(call.start)} to ${clock(call.end)}`],
      call.streams.map((s) => [s.label, whole(s.packets), whole(s.frames || null), lane(call, s)]));
  const x = {min: call.start, max: call.end + call.step, ticks: {callback: clock, maxTicksLimit: 4, includeBounds: false}};
  for (const [title, columns] of CHARTS) {
    const datasets = Object.entries(columns).map(([label, column]) => ({
      label, data: call.points.filter((p) => p[column] !== null).map((p) => ({x: p[0], y: p[column]})),
    }));
    if (datasets.some((set) => set.data.length)) {
      const chart = addChart($('charts'), title, datasets, x, [alertBands(call)]);
      chart.options.plugins.tooltip.callbacks.title = ([item]) => clock(item.parsed.x);
      callCharts.push(chart);
    }
  }
}

function openButton(call, text) {
  const button = element('button', '', text);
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
  const calls = data.calls.filter((call) => matches(call.client));
  const shown = calls.slice(0, limit);
  if (!calls.includes(openCall)) showCall(calls[0]);
  fillTable('calls', ['Start', 'Length', 'Call', 'Client', 'Result'], shown.map((call) => [
    dateAndTime(call.start), `${whole(call.end - call.start)} s`, openButton(call, call.title),
    call.client, element('span', isTroubled(call) ? 'bad' : '', call.summary),
  ]), limit);
  shown.forEach((call, i) => $('calls').rows[i + 1].classList.toggle('open', call === openCall));
  $('shown').textContent = `${whole(shown.length)} of ${plural(calls.length, 'call')}, worst first.`;
  $('more').hidden = calls.length <= limit;
  fillTable('videos', ['Client', 'Recognised', 'Server', 'Length (s)', 'MB', 'kbit/s'],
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
  $('warnings').append(...data.warnings.map((text) => element('p', 'warning', text)));
  for (const call of bad.slice(0, MOST_ANSWERS)) {
    const alerts = call.alerts.slice(0, 3).map((t) => element('li', '', `${clock(t.start)} to ${clock(t.end)}, ${t.words}`));
    if (call.alerts.length > 3) alerts.push(element('li', '', `and ${whole(call.alerts.length - 3)} more`));
    $('answers').append(element('li', '', openButton(call, call.title), ': ',
        element('b', 'bad', call.summary), element('ul', '', ...alerts)));
  }
  if (bad.length > MOST_ANSWERS) {
    $('answers').append(element('li', '', `and ${whole(bad.length - MOST_ANSWERS)} more, in the table below`));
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
  fillTable('codecs', ['Codec', 'Streams'], data.codecs.map(([name, count]) => [name, whole(count)]));
}

$('filter').oninput = () => {
  limit = PAGE;
  listCalls();
};
$('more').onclick = () => {
  limit += 4 * PAGE;
  listCalls();
};
showAnswer();
listCalls();
showOverall();
