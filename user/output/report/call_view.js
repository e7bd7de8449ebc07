// Draws one call, for the report and for the served page. Data reaches the page only as text
// nodes, never as markup.
'use strict';

const MOST_ROWS = 200;
const COLOURS = ['#2a6fdb', '#c46a00', '#1f9d6b', '#8a55c9'];
const DASHES = [[], [6, 3], [2, 2], [8, 3, 2, 3]];
const MARKS = {good: '✓', poor: '▲', bad: '✕'};
// Each chart's series, with their columns in a call's points, and a least height that keeps noise flat.
const CHARTS = [
  ['Loss in the worse direction (%)', {LAN: 5, WAN: 6}, 5],
  ['Round trip (ms)', {LAN: 7, WAN: 8}],
  ['Jitter, worst stream (ms)', {jitter: 4}, 10],
  ['Video frame rate (frames/s)', {mean: 1}],
  ['Bit rate (kbit/s)', {up: 2, down: 3}],
];
const STATUSES = {
  100: 'Trying', 180: 'Ringing', 183: 'Session Progress', 200: 'OK', 202: 'Accepted', 302: 'Moved', 401: 'Unauthorized',
  403: 'Forbidden', 404: 'Not Found', 407: 'Proxy Authentication Required', 408: 'Timeout', 480: 'Unavailable', 486: 'Busy',
  487: 'Terminated', 488: 'Not Acceptable', 500: 'Server Error', 503: 'Service Unavailable', 603: 'Declined',
};
const FOOTER = `Times are local (${Intl.DateTimeFormat().resolvedOptions().timeZone}). ` +
    'The LAN is between the client and the gateway; the WAN is beyond it.';

const $ = (id) => document.getElementById(id);
const dateAndTime = (seconds) => {
  const time = new Date(seconds * 1000);
  return new Date(time - time.getTimezoneOffset() * 60000).toISOString().slice(0, 19).replace('T', ' ');
};
const clock = (seconds) => dateAndTime(seconds).slice(11);
const whole = (value) => (value === null ? '-' : Math.round(value).toLocaleString('en'));
const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
const known = (value) => (value === null ? 'unknown' : whole(value));
const lengthOf = (seconds) => (seconds < 59.5 ? `${whole(seconds)} s` : `${whole(seconds / 60)} min`);
const verdictClass = (verdict) => (verdict in MARKS ? verdict : '');

// `name` is a tag, with an optional #id and .classes.
function element(name, ...children) {
  const [, tag, id, classes] = name.match(/^(\w+)(?:#([\w-]+))?(.*)$/);
  const made = document.createElement(tag);
  if (id) made.id = id;
  if (classes) made.className = classes.replaceAll('.', ' ').trim();
  made.append(...children.filter((child) => child !== false && child !== undefined && child !== ''));
  return made;
}

function fillTable(table, headings, rows, most = MOST_ROWS) {
  const row = (tag, cells) => element('tr', ...cells.map((cell) => element(tag, cell)));
  const note = rows.length > most ? [[`and ${whole(rows.length - most)} more`]] : [];
  const body = rows.length ? [...rows.slice(0, most), ...note] : [['None']];
  table.replaceChildren(row('th', headings), ...body.map((cells) => row('td', cells)));
  return table;
}

function addChart(parent, title, datasets, x, plugins = [], suggestedMax = undefined) {
  const canvas = element('canvas');
  canvas.setAttribute('role', 'img');
  canvas.setAttribute('aria-label', `${title}: ` + datasets.filter((set) => set.data.length).map((set) =>
    `${set.label} up to ${whole(set.data.reduce((most, point) => Math.max(most, point.y), 0))}`).join(', '));
  parent.append(element('div', element('h3', title), element('div.chart', canvas)));
  datasets.forEach((set, i) => Object.assign(set, {
    borderColor: COLOURS[i % COLOURS.length], backgroundColor: 'transparent',
    borderDash: DASHES[i % DASHES.length], borderWidth: 1.8, pointRadius: set.data.length < 3 ? 3 : 0,
  }));
  return new Chart(canvas, {
    type: 'line', data: {datasets}, plugins,
    options: {
      animation: false, maintainAspectRatio: false,
      interaction: {mode: 'nearest', axis: 'x', intersect: false},
      // One width for every axis, so that charts above each other line up.
      scales: {x: {type: 'linear', ...x}, y: {beginAtZero: true, suggestedMax, ticks: {maxTicksLimit: 4}, afterFit: (axis) => axis.width = 52}},
      plugins: {legend: {position: 'top', align: 'end', labels: {boxWidth: 22, boxHeight: 0, padding: 6}}},
    },
  });
}

function alertBands(call) {
  return {
    id: 'alerts',
    beforeDraw({ctx, chartArea: area, scales: {x}}) {
      ctx.fillStyle = '#b3261e26';
      for (const {start, end} of call.alerts) {
        const [left, right] = [start, end].map((time) => Math.min(Math.max(x.getPixelForValue(time), area.left), area.right));
        ctx.fillRect(left, area.top, Math.max(right - left, 2), area.height);
      }
    },
  };
}

function timeAxis(call) {
  const [min, max] = [Math.floor(call.start), Math.ceil(call.end) + call.step];
  const most = innerWidth < 640 ? 3 : 8;
  const stepSize = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 10800, 86400].find((step) => (max - min) / step <= most);
  return {min, max, ticks: {callback: clock, stepSize, maxRotation: 0, includeBounds: false}};
}

function lane(call, stream) {
  const percent = (time) => 100 * (time - call.start) / (call.end - call.start || 1);
  const bar = (name, {start, end}) => {
    const made = element(name);
    made.style.left = `${Math.min(Math.max(percent(start), 0), 99)}%`;
    made.style.right = `${Math.max(100 - percent(end), 0)}%`;
    return made;
  };
  return element('div.lane', bar('div', stream), ...call.alerts.slice(0, 50).map((t) => bar('div.alert', t)));
}

// Only a side that the verdict names is marked as faulty.
function pathOf(call) {
  const place = (name, ...lines) => element('li.place', element('b', name), ...lines.map((line) => element('span', line)));
  const stretch = ([side, roundTrip]) => {
    const isFaulty = call.side === side.toLowerCase();
    const isSuspect = call.side === 'unknown';
    return element(`li.stretch${isFaulty ? '.faulty' : isSuspect ? '.suspect' : ''}`,
        element('b', isFaulty ? `✕ ${side}: the fault` : isSuspect ? `${side}: perhaps here` : side),
        isFaulty && element('span', call.trouble.replace('_', '-')),
        roundTrip !== null && element('span', `round trip ${whole(roundTrip)} ms`));
  };
  const path = element('ol#path.path', place('Client', call.name, call.client), stretch(call.sides[0]),
      place('Gateway', 'measured here'), stretch(call.sides[1]), place(call.service, call.server));
  path.setAttribute('aria-label', 'The path of the call');
  return path;
}

function incidentList(incidents) {
  return incidents.length > 0 && element('div#incidents', ...incidents.slice(0, 20).map((one) => element('p.incident',
      element('b.bad', `✕ Incident, ${dateAndTime(one.start)} ${one.isOpen ? 'and still open' : `to ${clock(one.end)}`}: `),
      one.summary, one.place && element('span.quiet', ` (${one.place})`))));
}

// A rung is SECONDS:SENDER:NAME.
function ladderOf(call) {
  const rungOf = (rung) => {
    const [seconds, sender, name] = rung.split(':');
    const arrow = element(`div.rung.${sender === 'caller' ? 'out' : 'back'}${Number(name) >= 400 ? '.bad' : ''}`,
        `${name} ${STATUSES[name] ?? ''}`.trim());
    arrow.setAttribute('role', 'img');
    arrow.setAttribute('aria-label', `${arrow.textContent}, from the ${sender}`);
    return [`${seconds} s`, arrow];
  };
  return call.ladder.length > 0 && element('div', element('h3', 'SIP messages'), fillTable(element('table#ladder.ladder'),
      ['Time', element('div.ends', element('span', 'Caller'), element('span', 'Callee'))], call.ladder.map(rungOf)));
}

// A point is the mean of the time before it.
function addLoadChart(parent, call) {
  const axis = timeAxis(call);
  const datasets = Object.entries({up: 1, down: 2}).map(([label, column]) => ({
    label, stepped: 'after',
    data: [[axis.min, ...call.load[0].slice(1)], ...call.load].map((p) => ({x: Math.min(p[0], axis.max), y: p[column]})),
  }));
  return addChart(parent, 'Load of the whole link (Mbit/s)', datasets, axis, [alertBands(call)]);
}

let callCharts = [];

function drawCall(section, call, heading = 'h2') {
  callCharts.forEach((chart) => chart.destroy());
  callCharts = [];
  section.hidden = !call;
  if (!call) return;
  const charts = element('div#charts.stack');
  section.replaceChildren(
      element(`${heading}#title`, call.title),
      element('div#verdict',
          element(`p.sentence.${verdictClass(call.verdict)}`, call.summary),
          element('p.quiet', `${dateAndTime(call.start)} to ${clock(call.end)}, ${lengthOf(call.end - call.start)}.`,
              call.codecs.length > 0 && ` Codec: ${call.codecs.join(', ')}.`,
              call.mos !== null && ` Voice quality ${call.mos.toFixed(1)} of 4.4.`)),
      element('div#facts', ...call.facts.map((fact) => element('p', fact))),
      pathOf(call),
      element('div', ...call.alerts.slice(0, 10).map((t) => element('p', `Shaded, ${clock(t.start)} to ${clock(t.end)}: ${t.words}`)),
          call.alerts.length > 10 && element('p', `and ${whole(call.alerts.length - 10)} more`)),
      element('p#thinned.quiet', call.step > 1 && `The data is thinned: each point covers ${call.step} s.`),
      charts,
      ladderOf(call) || '',
      element('h3', 'Blind spots'),
      element('p#blind', call.blind ? `Not seen: ${call.blind}.` : 'None.'),
      element('h3', 'Totals'),
      fillTable(element('table#sides'),
          ['Side', 'Round trip (ms)', `Lost of ${whole(call.packets[0])} from the client`,
            `Lost of ${whole(call.packets[1])} to the client`],
          call.sides.map(([side, ...figures]) => [side, ...figures.map(known)])),
      element('div', call.streams.length > 0 && element('h3', 'Streams'), call.streams.length > 0 &&
          fillTable(element('table#timeline'), ['Stream', 'Packets', 'Frames', `${clock(call.start)} to ${clock(call.end)}`],
              call.streams.map((s) => [s.label, whole(s.packets), whole(s.frames || null), lane(call, s)]))));
  for (const [title, columns, suggestedMax] of CHARTS) {
    const datasets = Object.entries(columns).map(([label, column]) => ({
      label, data: call.points.filter((p) => p[column] !== null).map((p) => ({x: p[0], y: p[column]})),
    }));
    if (datasets.some((set) => set.data.length)) {
      callCharts.push(addChart(charts, title, datasets, timeAxis(call), [alertBands(call)], suggestedMax));
    }
  }
  if (call.load.length && callCharts.length) callCharts.push(addLoadChart(charts, call));
  for (const chart of callCharts) chart.options.plugins.tooltip.callbacks.title = ([item]) => clock(item.parsed.x);
}
