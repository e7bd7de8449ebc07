// What was wrong with a call, and when: the same evidence that its verdict rests on.
import {whole} from './readable.js';

/** @typedef {import('./report_data.js').Call} Call */
/** @typedef {import('./report_data.js').Span} Span */
/**
 * @typedef {object} Finding
 * @property {string} problem
 * @property {string} side
 * @property {string} place or empty
 * @property {string} noun
 * @property {?number} figure as the sentence has it
 * @property {string} words the noun with that figure
 * @property {Span[]} spans in order
 */

/** @type {Record<string, {noun: string, unit?: string} | undefined>} */
const PROBLEMS = {
  loss: {noun: 'packet loss', unit: '%'},
  latency: {noun: 'round trip', unit: ' ms'},
  jitter: {noun: 'jitter', unit: ' ms'},
  queueing: {noun: 'queueing delay', unit: ' ms'},
  stall: {noun: 'stalled media'},
  outage: {noun: 'outage'},
  one_way: {noun: 'one-way media'},
};
const LONGEST_LULL_S = 15;  // within one time of loss

/** @param {{problem: string}} one */
export const isBreak = ({problem}) => problem === 'outage' || problem === 'one_way';
/** @param {Span} span */
const secondsIn = ({start, end}) => end - start;
/** @param {Span[]} spans */
export const longestOf = (spans) => spans.reduce((most, one) => (secondsIn(one) > secondsIn(most) ? one : most));

/**
 * @param {Span[]} spans
 * @param {number} gap
 */
export function joined(spans, gap) {
  /** @type {Span[]} */
  const all = [];
  for (const {start, end} of [...spans].sort((a, b) => a.start - b.start)) {
    const last = all.at(-1);
    if (last && start - last.end <= gap) last.end = Math.max(last.end, end);
    else all.push({start, end});
  }
  return all;
}

/**
 * An older call has only its alerts. Where the whole call scored low, it has neither.
 * @param {Call} call
 * @param {{problem: string, side: string}} finding
 * @param {number} seconds
 */
function spansOf(call, {problem, side}, seconds) {
  /** @type {(Span & {problem: string, side: string})[][]} */
  const lists = [call.evidence, call.alerts];
  const kinds = lists.map((list) => list.filter((one) => one.problem === problem));
  const found = [...kinds.map((list) => list.filter((one) => one.side === side)), ...kinds].find((list) => list.length);
  if (!found || seconds >= Math.floor(secondsIn(call))) return seconds > 0 ? [{start: call.start, end: call.end}] : [];
  const spans = joined(found, 0);
  const hasLulls = problem === 'loss' && spans.reduce((sum, one) => sum + secondsIn(one), 1) < seconds;
  return hasLulls ? joined(spans, LONGEST_LULL_S) : spans;
}

/** @param {Call} call */
function olderFindings(call) {
  const kinds = [{problem: call.trouble, side: call.side}, ...call.alerts].filter(({problem}) => problem);
  return [...new Set(kinds.map(({problem, side}) => `${problem} ${side} - ${side === call.side && call.place || '-'} - 0`))];
}

/**
 * The main one comes first.
 * @param {Call} call
 * @returns {Finding[]}
 */
export function findingsOf(call) {
  return (call.findings.length ? call.findings : olderFindings(call)).map((text) => {
    const [name, side, , place, number, seconds] = text.split(' ');
    const problem = name === 'queueing' ? 'jitter' : name;
    const {noun, unit} = PROBLEMS[name] ?? {noun: 'a problem'};
    const figure = unit && Number(number) >= 0 ? Number(number) : null;
    return {
      problem, side, noun, figure, place: place === '-' ? '' : place,
      words: figure === null ? noun : `${noun} ${whole(figure)}${unit}`,
      spans: spansOf(call, {problem, side}, Number(seconds)),
    };
  });
}

/**
 * Those that the sentence names: the main one, and one on the other side or a break.
 * @param {Finding[]} findings
 */
export function namedOf(findings) {
  const [main] = findings;
  const other = findings.find((one) => (one.side !== main.side && one.side !== 'unknown') ||
      (isBreak(one) && !isBreak(main)));
  return [main, other].flatMap((one) => one ?? []);
}
