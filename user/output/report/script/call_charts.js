// The charts of one call. In a troubled second they show its evidence, and elsewhere its timeline.
import {isBreak, joined, longestOf, namedOf} from './findings.js';
import {TimeCharts} from './time_charts.js';

/** @typedef {import('./report_data.js').Call} Call */
/** @typedef {import('./report_data.js').Evidence} Evidence */
/** @typedef {import('./findings.js').Finding} Finding */
/** @typedef {{label: string, column?: number, side?: string}} Series `column` is in the call's points */

/**
 * `leastHeight` keeps noise flat.
 * @type {{title: string, problems: string[], series: Series[], leastHeight?: number}[]}
 */
const CHARTS = [
  {
    title: 'Loss in the worse direction (%)', problems: ['loss', 'outage', 'one_way'], leastHeight: 5,
    series: [{label: 'LAN', column: 5, side: 'lan'}, {label: 'WAN', column: 6, side: 'wan'},
        {label: 'either', side: 'unknown'}],
  },
  {
    title: 'Round trip (ms)', problems: ['latency'],
    series: [{label: 'LAN', column: 7, side: 'lan'}, {label: 'WAN', column: 8, side: 'wan'},
        {label: 'both', side: 'unknown'}],
  },
  {title: 'Jitter and queueing delay (ms)', problems: ['jitter'], series: [{label: 'worst', column: 4}], leastHeight: 10},
  {title: 'Video frame rate (frames/s)', problems: [], series: [{label: 'mean', column: 1}]},
  {title: 'Bit rate (kbit/s)', problems: [], series: [{label: 'up', column: 2}, {label: 'down', column: 3}]},
  {title: 'Stalls within 3 s (ms)', problems: ['stall'], series: [{label: 'worst'}]},
];
const FRAME_RATE = 1;
const REPORT_S = 6;  // by then, what a break has lost has been counted

/**
 * @param {Chart.Point[]} points
 * @param {Evidence[]} runs
 * @param {(run: Evidence, figure: number) => number} valueOf
 */
function overlaid(points, runs, valueOf) {
  /** @type {Map<number, number>} */
  const values = new Map(points.filter(({x}) => !runs.some((run) => x > run.start && x <= run.end)).map(({x, y}) => [x, y]));
  for (const run of runs) {
    run.figures.forEach((figure, i) => {
      const x = run.start + (run.end - run.start) * (i + 1) / run.figures.length;
      values.set(x, Math.max(values.get(x) ?? 0, valueOf(run, figure)));
    });
  }
  const all = [...values].map(([x, y]) => ({x, y})).sort((a, b) => a.x - b.x);
  // A point holds for the time before it, so a run needs one at its start.
  const starts = runs.filter(({start}) => !runs.some((run) => start > run.start && start <= run.end) && !values.has(start))
      .map(({start}) => ({x: start, y: points.length ? all.filter(({x}) => x < start).at(-1)?.y ?? 0 : 0}));
  return [...all, ...starts].sort((a, b) => a.x - b.x);
}

/**
 * @param {Call} call
 * @param {string[]} problems
 * @param {Series} series
 */
function pointsOf(call, problems, {column, side}) {
  const points = call.points.flatMap((point) => {
    const y = column ? point[column] : null;
    return y === null ? [] : [{x: point[0], y}];
  });
  if (column === FRAME_RATE) return points.length ? overlaid(points, call.evidence.filter(isBreak), () => 0) : [];
  const runs = call.evidence.filter((run) => problems.includes(run.problem) && (!side || run.side === side));
  const breaks = runs.filter(isBreak);
  return overlaid(points.filter(({x, y}) => y < 50 || !breaks.some(({end}) => x > end && x <= end + REPORT_S)), runs,
      (run, figure) => (isBreak(run) ? 100 : figure));
}

/**
 * @param {Finding} finding
 * @returns {import('./time_charts.js').Level[]}
 */
function levelOf(finding) {
  const {words, spans} = finding;
  const y = isBreak(finding) ? 100 : finding.figure;
  return y === null || !spans.length ? [] : [{y, words, spans, longest: longestOf(spans)}];
}

/**
 * Those that show the fault go into `first`, and the others into `rest`.
 * @param {HTMLElement} first
 * @param {HTMLElement} rest
 * @param {Call} call
 * @param {Finding[]} findings
 */
export function addCallCharts(first, rest, call, findings) {
  const charts = new TimeCharts(call, joined(findings.flatMap((one) => one.spans), 0));
  const named = namedOf(findings);
  for (const {title, problems, series, leastHeight} of CHARTS) {
    const datasets = series.map((one) => ({label: one.label, data: pointsOf(call, problems, one)}))
        .filter(({data}, i) => data.length || series[i].column);
    const own = named.filter((one) => problems.includes(one.problem));
    if (datasets.some(({data}) => data.length)) {
      const isFirst = own.length > 0 || (!named.length && problems.includes('loss'));
      charts.add(isFirst ? first : rest, title, datasets, own.flatMap(levelOf), leastHeight,
          own.length ? own.flatMap((one) => one.spans) : undefined);
    }
  }
  if (charts.drawn.length) charts.addLoad(['congestion', 'policer'].includes(call.cause) ? first : rest, call.load,
      call.ceiling);
  return charts;
}
