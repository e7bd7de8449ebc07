// A line chart with a title, which can be read without colours and by a screen reader.
import {element} from './elements.js';
import {whole} from './readable.js';

const COLOURS = ['#2a6fdb', '#c46a00', '#1f9d6b', '#8a55c9'];
const DASHES = [[], [6, 3], [2, 2], [8, 3, 2, 3]];

/**
 * One width for every axis, so that charts above each other line up.
 * @param {{width: number}} axis
 */
function fixWidth(axis) {
  axis.width = 52;
}

/**
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {Chart.Dataset[]} datasets
 * @param {Chart.Axis} x
 * @param {Chart.Plugin[]} plugins with any, they take the tooltip's place
 * @param {number} [suggestedMax] the y axis reaches at least this far
 */
export function addChart(parent, title, datasets, x, plugins = [], suggestedMax) {
  const canvas = element('canvas');
  canvas.setAttribute('role', 'img');
  canvas.setAttribute('aria-label', `${title}: ` + datasets.filter((set) => set.data.length).map((set) =>
    `${set.label} up to ${whole(set.data.reduce((most, point) => Math.max(most, point.y), 0))}`).join(', '));
  parent.append(element('figure', element('h3', title), element('div.chart', canvas)));
  datasets.forEach((set, i) => Object.assign(set, {
    borderColor: COLOURS[i % COLOURS.length], backgroundColor: 'transparent',
    borderDash: DASHES[i % DASHES.length], borderWidth: 1.8, pointRadius: set.data.length < 3 ? 3 : 0,
  }));
  return new Chart(canvas, {
    type: 'line', data: {datasets}, plugins,
    options: {
      animation: false, maintainAspectRatio: false,
      interaction: {mode: 'nearest', axis: 'x', intersect: false},
      scales: {
        x: {type: 'linear', ...x},
        y: {beginAtZero: true, suggestedMax, ticks: {maxTicksLimit: 4}, afterFit: fixWidth},
      },
      plugins: {
        legend: {position: 'top', align: 'end', labels: {boxWidth: 22, boxHeight: 0, padding: 6}},
        tooltip: {enabled: !plugins.length},
      },
    },
  });
}
