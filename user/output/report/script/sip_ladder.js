// The SIP messages of a call, as arrows between a column for each address.
import {element, fillTable} from './elements.js';
import {plural} from './readable.js';

/**
 * @typedef {object} Rung
 * @property {string} seconds
 * @property {string} from
 * @property {string} to
 * @property {string} name a method or a status
 * @property {string} [phrase]
 * @property {string} [note] its SDP, or the request that it answers
 * @property {number} [leftOut] it stands for so many others
 */

/**
 * @param {string} words as in `sip_ladder`
 * @returns {Rung}
 */
function readHop(words) {
  const [plain, phrase] = words.split('"');
  const [seconds, from, to, what = '', address, port, codec, direction] = plain.trim().split(' ');
  if (from === 'left_out') return {seconds, from: '', to: '', name: '', leftOut: Number(to)};
  const [name, method] = what.split('/');
  const end = address?.includes(':') ? `[${address}]:${port}` : `${address}:${port}`;
  const sdp = address && [address !== '-' && end, codec !== '-' && codec, direction].filter(Boolean).join(', ');
  return {seconds, from, to, name, phrase, note: sdp ?? (method && method !== 'INVITE' ? `to the ${method}` : '')};
}

/**
 * @param {string} words as in `sip_messages`, which is all that an older event has
 * @returns {Rung}
 */
function readMessage(words) {
  const [seconds, from, name] = words.split(':');
  return {seconds, from, to: from === 'caller' ? 'callee' : 'caller', name};
}

/**
 * The caller's comes first, and each other one where a message first reaches it.
 * @param {Rung[]} rungs
 */
const columnsOf = (rungs) => [...new Set(rungs.filter((one) => !one.leftOut).flatMap((one) => [one.from, one.to]))];

/**
 * @param {Rung} rung
 * @param {string[]} columns
 * @param {?number} finalStatus
 */
function arrowOf(rung, columns, finalStatus) {
  if (rung.leftOut) return element('div.gap.quiet', `${plural(rung.leftOut, 'message')} left out`);
  const [from, to] = [columns.indexOf(rung.from), columns.indexOf(rung.to)];
  const status = Number(rung.name);
  const isRoutine = (status === 401 || status === 407) && status !== finalStatus;
  const arrow = element(`div.rung.${from < to ? 'out' : 'back'}${status >= 400 && !isRoutine ? '.bad' : ''}`,
      `${rung.name} ${rung.phrase ?? ''}`.trim(), rung.note && element('small', rung.note));
  arrow.style.marginLeft = `${(Math.min(from, to) + 0.5) * 100 / columns.length}%`;
  arrow.style.width = `${Math.max(Math.abs(to - from), 0.5) * 100 / columns.length}%`;
  arrow.setAttribute('role', 'img');
  arrow.setAttribute('aria-label', `${rung.name} ${rung.phrase ?? ''} ${rung.note ?? ''}, from ${rung.from} to ${rung.to}`);
  return arrow;
}

/** @param {import('./report_data.js').Call} call */
export function ladderOf(call) {
  const rungs = call.hops.length ? call.hops.map(readHop) : call.ladder.map(readMessage);
  if (!rungs.length) return undefined;
  const columns = columnsOf(rungs);
  const table = fillTable(element('table#ladder.ladder'),
      ['Time', element('div.ends', ...columns.map((name) => element('span', name)))],
      rungs.map((rung) => [rung.leftOut ? '' : `${rung.seconds} s`, arrowOf(rung, columns, call.status)]));
  table.style.setProperty('--columns', String(columns.length));
  return element('div.wide', table);
}
