// Times, numbers and verdicts as the reader sees them.

/** @type {Record<string, string | undefined>} */
export const MARKS = {good: '✓', poor: '▲', bad: '✕', unmeasured: '?', unconnected: '–'};
export const FOOTER = `Times are local (${Intl.DateTimeFormat().resolvedOptions().timeZone}). ` +
    'The LAN is between the client and the gateway; the WAN is beyond it.';

/** @param {number} seconds since 1970 */
export function dateAndTime(seconds) {
  const time = new Date(seconds * 1000);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60000).toISOString().slice(0, 19).replace('T', ' ');
}

/** @param {number} seconds since 1970 */
export const clock = (seconds) => dateAndTime(seconds).slice(11);

/** @param {?number} value */
export const whole = (value) => (value === null ? '-' : Math.round(value).toLocaleString('en'));

/** @param {?number} value */
export const known = (value) => (value === null ? 'unknown' : whole(value));

/**
 * @param {number} count
 * @param {string} noun
 */
export const plural = (count, noun) => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

/** @param {number} seconds */
export const lengthOf = (seconds) => (seconds < 59.5 ? `${whole(seconds)} s` : `${whole(seconds / 60)} min`);

/** @param {string} verdict */
export const verdictClass = (verdict) => (verdict in MARKS ? verdict : '');
