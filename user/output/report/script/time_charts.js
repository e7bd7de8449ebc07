// Charts over one span of time, with its troubles shaded, and one cursor through them all.
import {element} from './elements.js';
import {addChart} from './line_chart.js';
import {clock} from './readable.js';

/** @typedef {import('./report_data.js').Span} Span */
/** @typedef {{y: number, words: string, spans: Span[], longest: Span}} Level a figure from the sentence */

const TICK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 10800, 86400];

/** @param {number} value */
const figure = (value) => value.toLocaleString('en', {maximumFractionDigits: value < 10 ? 1 : 0});

/** @param {number} bps */
const rateOf = (bps) => (bps < 999500 ? `${Math.round(bps / 1e3)} kbit/s` : `${(bps / 1e6).toFixed(1)} Mbit/s`);

/**
 * @param {Chart} chart
 * @param {Span} span
 */
function pixelsOf({chartArea: area, scales: {x}}, {start, end}) {
  const [left, right] = [start, end].map((time) => Math.min(Math.max(x.getPixelForValue(time), area.left), area.right));
  return [left, Math.max(right - left, 2)];
}

/**
 * @param {Chart} chart
 * @param {Level} level
 */
function drawLevel(chart, {y, words, spans, longest}) {
  const {ctx, chartArea: area, scales} = chart;
  const top = scales.y.getPixelForValue(y);
  Object.assign(ctx, {fillStyle: '#b3261e', strokeStyle: '#fff', lineWidth: 4, font: '600 13px system-ui, sans-serif'});
  for (const [left, width] of spans.map((span) => pixelsOf(chart, span))) ctx.fillRect(left, top - 0.75, width, 1.5);
  const width = ctx.measureText(words).width;
  const [start, length] = pixelsOf(chart, longest);
  // Beside its span where there is room, and else above its line.
  const beside = [start + length + 6, start - width - 6].find((x) => x >= area.left && x + width <= area.right);
  const [x, baseline] = beside ? [beside, top + 4] : [area.left + 4, top - 6];
  ctx.strokeText(words, x, baseline);
  ctx.fillText(words, x, baseline);
}

export class TimeCharts {
  /**
   * @param {Span} whole
   * @param {Span[]} shaded
   */
  constructor(whole, shaded) {
    this.whole = {start: Math.floor(whole.start), end: Math.ceil(whole.end)};
    this.shaded = shaded;
    /** @type {{chart: Chart, readout: HTMLElement}[]} */
    this.drawn = [];
    /** @type {?number} */
    this.cursor = null;
  }

  /**
   * Each point holds for the time up to it.
   * @param {HTMLElement} parent
   * @param {string} title
   * @param {Chart.Dataset[]} datasets
   * @param {Level[]} levels
   * @param {Span[]} shaded
   */
  add(parent, title, datasets, levels = [], leastHeight = 0, shaded = this.shaded) {
    const {start: min, end: max} = this.whole;
    const stepSize = TICK_STEPS_S.find((step) => (max - min) / step <= (innerWidth < 640 ? 3 : 8));
    const chart = addChart(parent, title, datasets.map((set) => ({...set, stepped: 'after'})),
        {min, max, ticks: {callback: clock, stepSize, maxRotation: 0, includeBounds: false}},
        [this.marks(levels, shaded)], Math.max(leastHeight, ...levels.map(({y}) => y)));
    const readout = element('span.readout');
    chart.canvas.closest('figure')?.querySelector('h3')?.append(readout);
    chart.canvas.onpointermove = (event) => this.point(chart.scales.x.getValueForPixel(event.offsetX));
    chart.canvas.onmouseleave = () => this.point(null);
    this.drawn.push({chart, readout});
  }

  /**
   * @param {HTMLElement} parent
   * @param {import('./report_data.js').LoadPoint[]} load
   * @param {[direction: string, bps: ?number]} ceiling
   */
  addLoad(parent, load, [direction, bps]) {
    if (!load.length) return;
    const period = load.length > 1 ? load[1][0] - load[0][0] : 10;
    const points = [[Math.max(load[0][0] - period, this.whole.start), ...load[0].slice(1)], ...load];
    const full = bps === null ? [] :
        [{y: bps / 1e6, spans: [this.whole], longest: this.whole, words: `${direction}link full at ${rateOf(bps)}`}];
    this.add(parent, 'Load of the whole link (Mbit/s)', Object.entries({up: 1, down: 2}).map(([label, column]) => ({
      label, data: points.map((point) => ({x: Math.min(point[0], this.whole.end), y: point[column]})),
      hidden: bps !== null && label !== direction,  // it may dwarf the one that was full
    })), full);
  }

  /** The library holds on to a chart until then. */
  destroy() {
    this.drawn.splice(0).forEach(({chart}) => chart.destroy());
  }

  /**
   * @private
   * @param {?number} time
   */
  point(time) {
    const cursor = this.cursor = time !== null && time >= this.whole.start && time <= this.whole.end ? time : null;
    for (const {chart, readout} of this.drawn) {
      readout.textContent = cursor === null ? '' : `${clock(cursor)}  ` + chart.data.datasets.flatMap(({label, data}) => {
        const next = data.find(({x}) => x >= cursor);
        return next ? `${label} ${figure(next.y)}` : [];
      }).join(', ');
      chart.draw();
    }
  }

  /**
   * @private
   * @param {Level[]} levels
   * @param {Span[]} shaded
   */
  marks(levels, shaded) {
    return {
      id: 'marks', levels, shaded,
      beforeDraw: (/** @type {Chart} */ chart) => {
        chart.ctx.fillStyle = '#b3261e20';
        for (const [left, width] of shaded.map((span) => pixelsOf(chart, span))) {
          chart.ctx.fillRect(left, chart.chartArea.top, width, chart.chartArea.height);
        }
      },
      afterDraw: (/** @type {Chart} */ chart) => {
        const {ctx, chartArea: area, scales: {x}} = chart;
        ctx.save();
        levels.forEach((level) => drawLevel(chart, level));
        ctx.fillStyle = '#1c2430';
        if (this.cursor !== null) ctx.fillRect(x.getPixelForValue(this.cursor), area.top, 1, area.height);
        ctx.restore();
      },
    };
  }
}
