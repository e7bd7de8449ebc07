// The streams of a call, each with a bar that shows when it ran.
import {element, fillTable} from './elements.js';
import {clock, whole} from './readable.js';

/** @typedef {import('./report_data.js').Call} Call */
/** @typedef {import('./report_data.js').Span} Span */

/**
 * @param {Call} call
 * @param {Span} stream
 */
function lane(call, stream) {
  /** @param {number} time */
  const percent = (time) => 100 * (time - call.start) / (call.end - call.start || 1);
  /** @type {(name: string, span: Span) => HTMLElement} */
  const bar = (name, {start, end}) => {
    const made = element(name);
    made.style.left = `${Math.min(Math.max(percent(start), 0), 99)}%`;
    made.style.right = `${Math.max(100 - percent(end), 0)}%`;
    return made;
  };
  return element('div.lane', bar('div', stream), ...call.alerts.slice(0, 50).map((alert) => bar('div.alert', alert)));
}

/** @param {Call} call */
export function streamTable(call) {
  if (!call.streams.length) return element('div');
  return element('div', element('h3', 'Streams'),
      fillTable(element('table#timeline'), ['Stream', 'Packets', 'Frames', `${clock(call.start)} to ${clock(call.end)}`],
          call.streams.map((one) => [one.label, whole(one.packets), whole(one.frames || null), lane(call, one)])));
}
