// The charts of one call over time, with its alerts shaded.
import {addChart} from './line_chart.js';
import {clock} from './readable.js';

/** @typedef {import('./report_data.js').Call} Call */

/**
 * `columns` says where each series is in a call's points. `leastHeight` keeps noise flat.
 * @type {{title: string, columns: Record<string, number>, leastHeight?: number}[]}
 */
const CHARTS = [
  {title: 'Loss in the worse direction (%)', columns: {LAN: 5, WAN: 6}, leastHeight: 5},
  {title: 'Round trip (ms)', columns: {LAN: 7, WAN: 8}},
  {title: 'Jitter, worst stream (ms)', columns: {jitter: 4}, leastHeight: 10},
  {title: 'Video frame rate (frames/s)', columns: {mean: 1}},
  {title: 'Bit rate (kbit/s)', columns: {up: 2, down: 3}},
];
const TICK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 10800, 86400];

/**
 * @param {Call} call
 * @returns {Chart.Plugin}
 */
function alertBands(call) {
  return {
    id: 'alerts',
    beforeDraw({ctx, chartArea: area, scales: {x}}) {
      ctx.fillStyle = '#b3261e26';
      for (const {start, end} of call.alerts) {
        const [left, right] =
            [start, end].map((time) => Math.min(Math.max(x.getPixelForValue(time), area.left), area.right));
        ctx.fillRect(left, area.top, Math.max(right - left, 2), area.height);
      }
    },
  };
}

/** @param {Call} call */
function timeAxis(call) {
  const [min, max] = [Math.floor(call.start), Math.ceil(call.end) + call.step];
  const most = innerWidth < 640 ? 3 : 8;
  const stepSize = TICK_STEPS_S.find((step) => (max - min) / step <= most);
  return {min, max, ticks: {callback: clock, stepSize, maxRotation: 0, includeBounds: false}};
}

/**
 * A point is the mean of the time before it.
 * @param {HTMLElement} parent
 * @param {Call} call
 */
function addLoadChart(parent, call) {
  const axis = timeAxis(call);
  const points = [[axis.min, ...call.load[0].slice(1)], ...call.load];
  /** @type {Chart.Dataset[]} */
  const datasets = Object.entries({up: 1, down: 2}).map(([label, column]) => ({
    label, stepped: 'after', data: points.map((point) => ({x: Math.min(point[0], axis.max), y: point[column]})),
  }));
  return addChart(parent, 'Load of the whole link (Mbit/s)', datasets, axis, [alertBands(call)]);
}

/**
 * Adds the charts that have data, and returns them.
 * @param {HTMLElement} parent
 * @param {Call} call
 */
export function addCallCharts(parent, call) {
  const charts = [];
  for (const {title, columns, leastHeight} of CHARTS) {
    const datasets = Object.entries(columns).map(([label, column]) => ({
      label,
      data: call.points.flatMap((point) => {
        const y = point[column];
        return y === null ? [] : [{x: point[0], y}];
      }),
    }));
    if (datasets.some((set) => set.data.length)) {
      charts.push(addChart(parent, title, datasets, timeAxis(call), [alertBands(call)], leastHeight));
    }
  }
  if (call.load.length && charts.length) charts.push(addLoadChart(parent, call));
  for (const chart of charts) chart.options.plugins.tooltip.callbacks.title = ([item]) => clock(item.parsed.x);
  return charts;
}
