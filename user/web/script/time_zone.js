// Tells the server the reader's time zone, which only the browser knows.

const WEEK_S = 7 * 86400;

/** @param {number} seconds since 1970 */
const minutesAhead = (seconds) => -new Date(seconds * 1000).getTimezoneOffset() || 0;

/**
 * With each change of the clocks in the last ten years, and back to any year that the filters name.
 * @param {import('./api.js').Filters} filters
 */
export function inLocalTime(filters) {
  const years = [filters.from, filters.to].map((text) => Number(text?.match(/^\s*\d{4}/)?.[0] ?? Infinity));
  const first = Math.max(Date.UTC(Math.min(new Date().getFullYear() - 10, ...years) - 1, 0) / 1000, 0);
  const changes = [];
  for (let week = first; week < Date.now() / 1000 + 60 * WEEK_S; week += WEEK_S) {
    if (minutesAhead(week) === minutesAhead(week + WEEK_S)) continue;
    let time = week;
    while (minutesAhead(time) === minutesAhead(week)) time += 900;
    changes.push(`${time}:${minutesAhead(time)}`);
  }
  return {...filters, utc_offset: String(minutesAhead(first)), utc_changes: changes.join(',')};
}
