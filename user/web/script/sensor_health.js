// Says whether the sensors are healthy, from their last `stats` events.
import {element} from '../../output/report/script/elements.js';
import {dateAndTime} from '../../output/report/script/readable.js';
import {secondsOf} from './api.js';
import {showSensorField} from './search_form.js';

const SILENT_SENSOR_S = 35;

/**
 * @param {import('./api.js').StatsEvent[]} stats of one sensor, oldest first
 * @param {number} now
 */
function troublesOf(stats, now) {
  const [first, last] = [stats[0], stats[stats.length - 1]];
  const lastHeard = secondsOf(last.timestamp);
  /** @param {import('./api.js').Counter[]} names */
  const rose = (...names) => names.some((name) => last[name] > first[name]);
  return [
    now - lastHeard > SILENT_SENSOR_S && `has been silent since ${dateAndTime(lastHeard)}`,
    last.links_attached === 0 && 'watches no link',
    stats.length > 5 && last.packets_seen === first.packets_seen && 'has seen no packet for a minute',
    rose('records_dropped', 'packets_dropped', 'skipped_flow_table_full', 'skipped_stream_table_full') &&
        'is overloaded, and misses some traffic',
    rose('events_dropped', 'output_errors', 'history_errors') && 'cannot write all that it measures',
    rose('names_errors') && 'cannot read a file of names',
  ].filter(Boolean);
}

/**
 * @param {import('./api.js').StatsEvent[]} stats
 * @param {number} now
 */
export function healthOf(stats, now) {
  const sensors = [...new Set(stats.map((one) => one.sensor))];
  const ailing = sensors.map((name) => ({name, troubles: troublesOf(stats.filter((one) => one.sensor === name), now)}))
      .filter(({troubles}) => troubles.length);
  if (sensors.length > 1) showSensorField();
  if (!sensors.length) {
    return element('p#health.warning', '▲ No live sensor has reported here. One does so within 10 s of its start.');
  }
  if (!ailing.length) {
    return element('p#health.good',
        sensors.length > 1 ? `✓ All ${sensors.length} sensors are healthy.` : `✓ The sensor ${sensors[0]} is healthy.`);
  }
  return element('div#health', ...ailing.slice(0, 20).map(({name, troubles}) =>
    element('p.warning', `▲ The sensor ${name} ${troubles.join(', and ')}. On it, see journalctl -u mediatap.`)));
}
