// The served pages, with what call_view.js provides.
'use strict';

const REFRESH_MS = 3000;
const SILENT_SENSOR_S = 35;
const LONGEST_QUIET_S = 31 * 60;  // between the events of a call with nothing new to say
const FILTERS = ['client', 'number', 'from', 'to', 'verdict', 'service', 'sensor'];
const given = new URLSearchParams(location.search);
const secondsOf = (text) => Date.parse(text) / 1000;

function link(text, path, parameters = {}) {
  const query = new URLSearchParams(parameters).toString();
  return Object.assign(element('a', text), {href: path + (query && `?${query}`)});
}

async function ask(path, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  const answer = await fetch(`${location.origin}${path}?${query}`).catch(() => {
    throw new Error('The server does not answer, so this page may be out of date.');
  });
  if (!answer.ok) throw new Error(await answer.json().then(({error}) => error, () => answer.statusText));
  return answer.json();
}

// Times are the reader's, wherever the server is. Only the browser knows the offset on other days.
function inLocalTime(filters) {
  const day = [filters.from, filters.to].map((text) => text?.match(/^\s*(\d{4}-\d\d-\d\d)/)?.[1]).find(Boolean);
  const offset = (day ? new Date(`${day}T12:00`) : new Date()).getTimezoneOffset();
  return {...filters, utc_offset: String(-offset || 0)};
}

function show(title, ...parts) {
  document.title = `${title} - mediatap`;
  $('page').replaceChildren(element('h1', title), ...parts.filter(Boolean));
}

// `draw` returns whether there may be more to come. The keyboard keeps its place.
async function keepDrawing(draw) {
  let goesOn = false;
  try {
    const focused = document.activeElement.href;
    goesOn = document.hidden && $('page').hasChildNodes() || await draw();
    if (focused && document.activeElement === document.body) {
      [...$('page').querySelectorAll('a')].find((one) => one.href === focused)?.focus({preventScroll: true});
    }
    $('error').hidden = true;
  } catch (error) {
    Object.assign($('error'), {hidden: false, textContent: error.message});
    goesOn = $('page').hasChildNodes();
  }
  if (goesOn) setTimeout(keepDrawing, REFRESH_MS, draw);
}

const clientLink = (call, text) => link(text, `/clients/${encodeURIComponent(call.client_name ?? call.client_ip)}`);

function callTable(calls) {
  const hasSensors = new Set(calls.map((call) => call.sensor)).size > 1;
  if (hasSensors) $('search').sensor.parentNode.hidden = false;
  return fillTable(element('table#calls.calls'), ['Start', 'Verdict', 'Client', 'Service', 'Length', 'What happened'],
      calls.map((call) => [
        link(dateAndTime(secondsOf(call.start_time)), `/calls/${encodeURIComponent(call.call_id)}`),
        element(`span.verdict.${verdictClass(call.verdict)}`, `${MARKS[call.verdict] ?? ''} ${call.verdict}`),
        element('span', clientLink(call, call.client_name ?? call.client_ip), hasSensors && ` at ${call.sensor}`),
        call.service + (call.caller || call.callee ? `, ${call.caller ?? '?'} to ${call.callee ?? '?'}` : ''),
        lengthOf(call.duration_s) + (call.event_type === 'call' ? ' so far' : ''),
        call.summary.replace(/^\w+: (.)/, (all, first) => first.toUpperCase()),
      ]), Infinity);
}

function howToStart() {
  return element('div#empty', element('p', 'The history has no calls yet. Any of these will fill it:'),
      element('ul',
          element('li', 'Set ', element('code', 'interface'), ' and ', element('code', 'history'), ' in ',
              element('code', '/etc/mediatap/mediatap.conf'), ', run ', element('code', 'sudo systemctl restart mediatap'), ', and make a call.'),
          element('li', 'Load a log: ', element('code', 'mediatap import /var/log/mediatap --history FILE')),
          element('li', 'Load a capture: ', element('code', 'mediatap analyze calls.pcap --history FILE'))));
}

// From one sensor's last `stats` events.
function troublesOf(stats, now) {
  const [first, last] = [stats[0], stats.at(-1)];
  const rose = (...names) => names.some((name) => last[name] > first[name]);
  return [
    now - secondsOf(last.timestamp) > SILENT_SENSOR_S && `has been silent since ${dateAndTime(secondsOf(last.timestamp))}`,
    last.links_attached === 0 && 'watches no link',
    stats.length > 5 && last.packets_seen === first.packets_seen && 'has seen no packet for a minute',
    rose('records_dropped', 'packets_dropped', 'skipped_flow_table_full', 'skipped_stream_table_full') && 'is overloaded, and misses some traffic',
    rose('events_dropped', 'output_errors', 'history_errors') && 'cannot write all that it measures',
    rose('names_errors') && 'cannot read a file of names',
  ].filter(Boolean);
}

function healthOf(stats, now) {
  const sensors = [...new Set(stats.map((one) => one.sensor))];
  const ailing = sensors.map((name) => [name, troublesOf(stats.filter((one) => one.sensor === name), now)])
      .filter(([, troubles]) => troubles.length);
  if (sensors.length > 1) $('search').sensor.parentNode.hidden = false;
  if (!sensors.length) return element('p#health.warning', '▲ No live sensor has reported here. One does so within 10 s of its start.');
  if (!ailing.length) {
    return element('p#health.good', sensors.length > 1 ? `✓ All ${sensors.length} sensors are healthy.` : `✓ The sensor ${sensors[0]} is healthy.`);
  }
  return element('div#health', ...ailing.slice(0, 20).map(([name, troubles]) =>
    element('p.warning', `▲ The sensor ${name} ${troubles.join(', and ')}. On it, see journalctl -u mediatap.`)));
}

const incidentOf = (event) => ({
  start: secondsOf(event.start_time), end: secondsOf(event.start_time) + event.duration_s, isOpen: event.event_type === 'incident',
  summary: event.summary, place: [event.network, event.top_talker_ip && `top talker ${event.top_talker_ip}`, `at ${event.sensor}`].filter(Boolean).join(', '),
});

async function drawNow() {
  const now = await ask('/api/now');
  const troubled = now.calls.filter((call) => call.verdict !== 'good').length;
  const count = `${now.has_more ? 'Over ' : ''}${plural(now.calls.length, 'call')} in progress`;
  show(now.calls.length ? `${count}, ${troubled || 'none'} with a problem` : 'No call is in progress',
      incidentList(now.incidents.filter((one) => one.event_type === 'incident').map(incidentOf)),
      healthOf(now.stats, secondsOf(now.time)),
      now.calls.length ? callTable(now.calls) : now.is_empty ? howToStart() : element('p', link('See the latest calls', '/calls')));
  return true;
}

// A table that grows by a page at a time.
async function pagedCalls(filters) {
  const calls = [];
  const list = element('div');
  const more = element('button#more', 'Show older calls');
  const addPage = async (after) => {
    const page = await ask('/api/calls', {...inLocalTime(filters), after});
    const before = calls.length;
    calls.push(...page.calls);
    list.replaceChildren(callTable(calls));
    if (before) list.querySelectorAll('tr')[before + 1]?.querySelector('a').focus();
    more.hidden = !page.next;
    more.onclick = () => keepDrawing(() => addPage(page.next));
  };
  await addPage();
  return {calls, hasMore: !more.hidden, view: element('div', list, element('p', more))};
}

async function drawSearch() {
  const filters = Object.fromEntries(FILTERS.map((name) => [name, given.get(name) ?? '']));
  const {calls, hasMore, view} = await pagedCalls(filters);
  if (calls.length) return show(`${hasMore ? 'The latest ' : ''}${plural(calls.length, 'call')}`, view);
  show('No call matches', (await ask('/api/now')).is_empty ? howToStart() :
      element('p', 'Try a wider time, a part of the name, or the address. Names need ', element('code', 'names'),
          ' in the configuration, and numbers ', element('code', 'identities'), '.'));
}

async function drawOneCall(id) {
  const {event, view} = await ask(`/api/calls/${id}/view`);
  const section = element('section#call');
  const scroll = scrollY;
  document.title = `${view.title} - mediatap`;
  $('page').replaceChildren(section);
  drawCall(section, view, 'h1');
  $('verdict').append(element('p', event.event_type === 'call' && 'No end has been seen yet. ',
      clientLink(event, 'All calls of this client'), ' · ', link('Save as a report', `/calls/${id}/report`)));
  scrollTo(0, scroll);
  return event.event_type === 'call' && Date.now() / 1000 - secondsOf(event.timestamp) < LONGEST_QUIET_S;
}

// Days by hours. A cell has the number of troubled calls, or a dot if all were good.
function heatTable(quarters, filters) {
  const days = new Map();
  const all = [];
  for (const {time, calls, poor, bad} of quarters) {
    const [day, hour] = dateAndTime(secondsOf(time)).split(/[ :]/);
    if (!days.has(day)) days.set(day, []);
    for (const row of [days.get(day), all]) {
      const cell = row[Number(hour)] ??= {calls: 0, troubled: 0};
      cell.calls += calls;
      cell.troubled += poor + bad;
    }
  }
  const hours = [...Array(24).keys()];
  const rowOf = (label, cells, day) => element('tr', element('th', label), ...hours.map((hour) => {
    if (!cells[hour]) return element('td');
    const {calls, troubled} = cells[hour];
    const text = troubled ? String(troubled) : '·';
    const content = day ? link(text, '/calls', {...filters, from: `${day} ${hour}:00`, to: `${day} ${hour}:59:59`}) : element('span', text);
    content.title = content.ariaLabel = `${label}, ${hour}:00: ${troubled} of ${plural(calls, 'call')} had a problem`;
    return element(!troubled ? 'td.calm' : troubled < calls / 4 ? 'td.some' : 'td.many', content);
  }));
  const label = (day) => `${new Date(`${day}T12:00`).toLocaleDateString('en', {weekday: 'short'})} ${day.slice(5)}`;
  return element('table#hours.heat', element('tr', element('th', 'Hour'), ...hours.map((hour) => element('th', String(hour)))),
      rowOf('All days', all), ...[...days].map(([day, cells]) => rowOf(label(day), cells, day)));
}

// The latest call whose time can be believed: it is not in the future, nor alone a day after the rest.
async function latestCall(filters) {
  const latestTwo = async (more) => (await ask('/api/calls', {...filters, ...more, limit: 2})).calls;
  const past = await latestTwo({to: 'now'});
  const [last, before] = past.length ? past : await latestTwo({});
  return before && secondsOf(last.start_time) - secondsOf(before.start_time) > 86400 ? before : last;
}

// From four weeks before the latest call, so that an old capture shows too.
async function overview(filters) {
  const latest = await latestCall(filters);
  if (!latest) return null;
  const from = new Date(Math.max(Date.parse(latest.start_time) - 28 * 86400e3, 0)).toISOString();
  const {quarter_hours: quarters, services, clients} = await ask('/api/summary', {...filters, from});
  const hasLater = quarters.some(({time}) => secondsOf(time) > secondsOf(latest.start_time));
  const troubled = (one) => one.poor + one.bad;
  const hit = clients.filter(troubled).slice(0, 10);
  const tallyTable = (table, heading, tallies, linkTo) => fillTable(element(table), [heading, 'Calls', 'Poor', 'Bad', 'With a problem'],
      tallies.map((one) => [linkTo(one.name), whole(one.calls), whole(one.poor), whole(one.bad), `${whole(100 * troubled(one) / one.calls)}%`]));
  const sum = (value) => services.reduce((total, one) => total + value(one), 0);
  return element('div',
      element('p#overview', `${whole(sum(troubled))} of ${plural(sum((one) => one.calls), 'call')} had a problem in the four weeks ` +
          `up to ${dateAndTime(secondsOf(latest.start_time)).slice(0, 10)}${hasLater ? ', or later' : ''}.`),
      element('h2', 'Calls with a problem, by the hour of their start'), heatTable(quarters, filters),
      element('p.quiet', 'A dot: all were good. Dark: a quarter or more had a problem.'),
      !filters.client && hit.length > 0 && element('h2', 'The clients with the most problems'),
      !filters.client && hit.length > 0 &&
          tallyTable('table#clients', 'Client', hit, (name) => link(name, `/clients/${encodeURIComponent(name)}`)),
      element('h2', 'By service'),
      tallyTable('table#services', 'Service', services, (name) => link(name, '/calls', {...filters, service: name})));
}

async function drawClient(client) {
  const [summary, {view}] = await Promise.all([overview({client}), pagedCalls({client})]);
  show(client, summary ?? element('p', 'The history has no call of this client.'), summary && element('h2', 'Calls'), summary && view);
}

async function drawSite() {
  const sensor = given.get('sensor');
  const incidents = (await ask('/api/incidents')).incidents.filter((one) => !sensor || one.sensor === sensor);
  show(sensor ?? 'The site', await overview(sensor ? {sensor} : {}) ?? howToStart(),
      incidents.length > 0 && element('h2', 'The latest incidents'), incidentList(incidents.map(incidentOf)));
}

const [, area, subject] = location.pathname.split('/');
$('footer').textContent = FOOTER;
$('search').hidden = Boolean(subject) || area === 'site';
FILTERS.forEach((filter) => $('search')[filter].value = given.get(filter) ?? '');
if (given.get('sensor')) $('search').sensor.parentNode.hidden = false;
document.querySelector(`nav a[href="/${subject ? '-' : area}"]`)?.setAttribute('aria-current', 'page');
keepDrawing({
  '': drawNow,
  calls: subject ? () => drawOneCall(subject) : drawSearch,
  clients: () => drawClient(decodeURIComponent(subject)),
  site: drawSite,
}[area]);
