// Days by hours. A cell has the number of troubled calls, or a dot if there was none.
import {element} from '../../output/report/script/elements.js';
import {dateAndTime, plural} from '../../output/report/script/readable.js';
import {secondsOf} from './api.js';
import {link} from './links.js';

/** @typedef {({calls: number, troubled: number} | undefined)[]} Row by the hour */

const HOURS = [...Array(24).keys()];

/** @param {import('./api.js').QuarterHour[]} quarters */
function rowsOf(quarters) {
  /** @type {Map<string, Row>} */
  const days = new Map();
  /** @type {Row} */
  const allDays = [];
  for (const {time, calls, poor, bad} of quarters) {
    const [day, hour] = dateAndTime(secondsOf(time)).split(/[ :]/);
    const thatDay = days.get(day) ?? [];
    days.set(day, thatDay);
    for (const row of [thatDay, allDays]) {
      const cell = row[Number(hour)] ??= {calls: 0, troubled: 0};
      cell.calls += calls;
      cell.troubled += poor + bad;
    }
  }
  return {days, allDays};
}

/** @param {string} day YYYY-MM-DD */
const labelOf = (day) => `${new Date(`${day}T12:00`).toLocaleDateString('en', {weekday: 'short'})} ${day.slice(5)}`;

/**
 * @param {import('./api.js').QuarterHour[]} quarters
 * @param {import('./api.js').Filters} filters for the search that a cell links to
 */
export function heatTable(quarters, filters) {
  /** @type {(label: string, cells: Row, day?: string) => HTMLElement} */
  const draw = (label, cells, day) => element('tr', element('th', label), ...HOURS.map((hour) => {
    const cell = cells[hour];
    if (!cell) return element('td');
    const {calls, troubled} = cell;
    const text = troubled ? String(troubled) : '·';
    const content = day ? link(text, '/calls', {...filters, from: `${day} ${hour}:00`, to: `${day} ${hour}:59:59`}) :
        element('span', text);
    content.title = content.ariaLabel = `${label}, ${hour}:00: ${troubled} of ${plural(calls, 'call')} had a problem`;
    return element(!troubled ? 'td.calm' : troubled < calls / 4 ? 'td.some' : 'td.many', content);
  }));
  const {days, allDays} = rowsOf(quarters);
  return element('table#hours.heat',
      element('tr', element('th', 'Hour'), ...HOURS.map((hour) => element('th', String(hour)))),
      draw('All days', allDays), ...[...days].map(([day, cells]) => draw(labelOf(day), cells, day)));
}
