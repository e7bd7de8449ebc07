// The path of a call from the client to the server, with each fault where it lies.
import {element} from './elements.js';
import {namedOf} from './findings.js';
import {whole} from './readable.js';

/** @typedef {import('./report_data.js').Call} Call */
/** @typedef {import('./findings.js').Finding} Finding */

/**
 * Outside the call's troubles. Without a timeline, that of the whole call.
 * @param {Call} call
 * @param {Finding[]} findings
 * @param {0 | 1} side
 */
function usualRoundTrip(call, findings, side) {
  const spans = findings.flatMap((one) => one.spans);
  if (!spans.length || !call.points.length) return call.sides[side][1];
  const calm = call.points.filter(([time]) => !spans.some(({start, end}) => time > start && time <= end + call.step))
      .flatMap((point) => point[7 + side] ?? []).sort((a, b) => a - b);
  return calm[calm.length >> 1] ?? null;
}

/**
 * @param {'place' | 'stretch'} kind
 * @param {string} name
 * @param {Finding[]} faults
 * @param {string[]} lines
 */
function part(kind, name, faults, ...lines) {
  return element(`li.${kind}${faults.length ? '.faulty' : ''}`, element('b', faults.length ? `✕ ${name}: the fault` : name),
      ...faults.map((one) => element('span', one.words)), ...lines.map((line) => element('span.quiet', line)));
}

/**
 * @param {Call} call
 * @param {Finding[]} findings
 */
export function pathOf(call, findings) {
  const faults = call.verdict === 'good' ? [] : namedOf(findings);
  /** @type {(side: string, ...places: string[]) => Finding[]} */
  const at = (side, ...places) => faults.filter((one) => one.side === side && places.includes(one.place));
  /** @type {(name: string, side: 0 | 1, here: Finding[]) => HTMLElement} */
  const stretch = (name, side, here) => {
    const usual = usualRoundTrip(call, findings, side);
    const isSlow = here.some((one) => one.problem === 'latency');
    const isSuspect = !here.length && faults.some((one) => one.side === 'unknown');
    const words = isSlow ? 'usually' : findings.length ? 'usual round trip' : 'round trip';
    const made = part('stretch', isSuspect ? `${name}: perhaps here` : name, here,
        usual === null ? '' : `${words} ${whole(usual)} ms`);
    made.classList.toggle('suspect', isSuspect);
    return made;
  };
  const outside = at('wan', 'provider', 'beyond_provider').length ? [
    part('stretch', 'Provider\'s link', at('wan', 'provider'), call.uplink),
    part('place', 'Provider', []),
    stretch('Beyond it', 1, at('wan', 'beyond_provider', '')),
  ] : [stretch(at('wan', 'tunnel').length ? 'Tunnel' : 'WAN', 1, at('wan', 'tunnel', ''))];
  const path = element('ol#path.path',
      part('place', 'Client', [], call.name, call.client),
      stretch('LAN', 0, at('lan', '')),
      ...call.hasPbx || at('lan', 'pbx').length ? [part('place', 'PBX', at('lan', 'pbx')), element('li.link')] : [],
      part('place', 'Gateway', at('lan', 'gateway'), 'measured here'),
      ...outside,
      part('place', call.service, [], call.server));
  path.setAttribute('aria-label', 'The path of the call');
  return path;
}
