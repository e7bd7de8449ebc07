// Days by hours. A cell has the number of calls that had trouble in that hour, or else a dot.
import {element} from './elements.js';
import {dateAndTime, plural, whole} from './readable.js';

/** @typedef {[start: number, calls: number, troubled: number]} Hour */

const HOURS = [...Array(24).keys()];

/** @param {string} day YYYY-MM-DD */
const labelOf = (day) => `${new Date(`${day}T12:00`).toLocaleDateString('en', {weekday: 'short'})} ${day.slice(5)}`;

/**
 * @param {Hour[]} hours
 * @param {import('./site_view.js').LinkTo} linkTo
 */
export function heatTable(hours, linkTo) {
  /** @type {Map<string, Hour[][]>} When the clocks go back, a cell has two hours. */
  const days = new Map();
  const allDays = HOURS.map(() => /** @type {Hour} */ ([0, 0, 0]));
  for (const one of [...hours].reverse()) {
    const [day, hour] = dateAndTime(one[0]).split(/[ :]/);
    const cells = days.get(day) ?? HOURS.map(() => /** @type {Hour[]} */ ([]));
    days.set(day, cells);
    cells[Number(hour)].unshift(one);
    allDays[Number(hour)][1] += one[1];
    allDays[Number(hour)][2] += one[2];
  }
  const used = HOURS.filter((hour) => allDays[hour][1] > 0);
  /** @param {number} hour a narrow screen leaves out those before the first call and after the last */
  const unused = (hour) => (hour < used[0] || hour > used[used.length - 1] ? '.unused' : '');
  /** @type {(label: string, hour: Hour) => HTMLElement} */
  const draw = (label, [start, calls, troubled]) => {
    const from = new Date(start * 1000).toISOString();
    const to = new Date((start + 3599) * 1000).toISOString().replace('.000Z', '.999999Z');
    const made = element(!troubled ? 'div.calm' : troubled < calls / 4 ? 'div.some' : 'div.many',
        !troubled ? '·' : start ? linkTo(whole(troubled), {from, to, time_of: 'trouble'}) : whole(troubled));
    made.title = `${label}: ${whole(troubled)} of ${plural(calls, 'call')} had trouble then`;
    return made;
  };
  /** @type {(label: string, cells: Hour[][]) => HTMLElement} */
  const row = (label, cells) => element('tr', element('th', label), ...cells.map((cell, hour) =>
    element(`td${unused(hour)}`, ...cell.filter(([, calls]) => calls > 0).map((one) => draw(`${label}, ${hour}:00`, one)))));
  return element('div.wide', element('table#hours.heat',
      element('tr', element('th', 'Hour'), ...HOURS.map((hour) => element(`th${unused(hour)}`, String(hour)))),
      row('All days', allDays.map((one) => [one])), ...[...days].map(([day, cells]) => row(labelOf(day), cells))));
}
