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

/** @param {string} timestamp as in an event */
export const secondsOf = (timestamp) => Date.parse(timestamp) / 1000;

/**
 * "from 2026-12-21 10:00 to 10:15". An hour that comes twice gets its offset.
 * @param {?string} from
 * @param {?string} to
 */
export function spanWords(from, to) {
  const [first, last] = [from && typedTime(from), to && typedTime(to)];
  const isOneDay = first && last && first.slice(0, 10) === last.slice(0, 10);
  return [first && `${last ? 'from' : 'since'} ${first}`, last &&
      `${first ? 'to' : 'until'} ${last.slice(isOneDay ? 11 : 0)}`]
      .filter(Boolean).join(' ');
}

/**
 * As the reader would type it. The end of a minute is that minute.
 * @param {string} timestamp
 */
export function typedTime(timestamp) {
  const seconds = secondsOf(timestamp);
  const text = dateAndTime(seconds);
  if ([-3600, -1800, 1800, 3600].some((shift) => dateAndTime(seconds + shift) === text)) {
    return text + new Date(timestamp).toTimeString().slice(12, 17).replace(/(..)$/, ':$1');
  }
  return /:00(\.0+)?Z|:59\.9{3,}Z/.test(timestamp) ? text.slice(0, -3) : text;
}
