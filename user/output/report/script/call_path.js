// The path of a call, from the client through the gateway to the server.
import {element} from './elements.js';
import {whole} from './readable.js';

/** @type {Record<string, string | undefined>} */
const PLACES = {
  pbx: 'in the PBX', provider: "on the provider's link", beyond_provider: 'beyond the provider', tunnel: 'across the tunnel',
};

/**
 * @param {string} name
 * @param {string[]} lines
 */
function place(name, ...lines) {
  return element('li.place', element('b', name), ...lines.map((line) => element('span', line)));
}

/**
 * Only a side that the verdict names is marked as faulty.
 * @param {import('./report_data.js').Call} call
 * @param {import('./report_data.js').Side} side
 */
function stretch(call, [side, roundTrip]) {
  const isFaulty = call.side === side.toLowerCase() && call.place !== 'gateway';
  const isSuspect = call.side === 'unknown';
  return element(`li.stretch${isFaulty ? '.faulty' : isSuspect ? '.suspect' : ''}`,
      element('b', isFaulty ? `✕ ${side}: the fault` : isSuspect ? `${side}: perhaps here` : side),
      isFaulty && element('span', call.trouble.replace('_', '-')),
      isFaulty && PLACES[call.place] !== undefined && element('span', PLACES[call.place]),
      roundTrip !== null && element('span', `round trip ${whole(roundTrip)} ms`));
}

/** @param {import('./report_data.js').Call} call */
export function pathOf(call) {
  const gateway = call.place === 'gateway' ?
    place('✕ Gateway: the fault', call.trouble.replace('_', '-')) : place('Gateway', 'measured here');
  gateway.classList.toggle('faulty', call.place === 'gateway');
  const path = element('ol#path.path', place('Client', call.name, call.client), stretch(call, call.sides[0]),
      gateway, stretch(call, call.sides[1]), place(call.service, call.server));
  path.setAttribute('aria-label', 'The path of the call');
  return path;
}
