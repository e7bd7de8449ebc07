// Says whether the sensors are healthy, from their last `stats` events.
import {element} from '../../output/report/script/elements.js';
import {dateAndTime, secondsOf} from '../../output/report/script/readable.js';
import {showSensorField} from './search_form.js';

const SILENT_SENSOR_S = 25;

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
 * `isBlind`: no sensor can say what goes on now.
 * @param {import('./api.js').Answers['now']} now
 */
export function healthOf({stats, time, has_stopped: hasStopped}) {
  const sensors = [...new Set(stats.map((one) => one.sensor))].map((name) => {
    const own = stats.filter((one) => one.sensor === name);
    const troubles = hasStopped ? ['has stopped'] : troublesOf(own, secondsOf(time));
    return {name, troubles, isBlind: troubles.some((words) => /stopped|silent|no link/.test(String(words)))};
  });
  const ailing = sensors.filter(({troubles}) => troubles.length);
  if (sensors.length > 1) showSensorField();
  const lines = ailing.map(({name, troubles}) =>
    element('p.warning', `▲ The sensor ${name} ${troubles.join(', and ')}. On it, see journalctl -u mediatap.`));
  if (!sensors.length) {
    lines.push(element('p.warning', hasStopped ? '▲ The sensor has stopped. See journalctl -u mediatap.' :
        '▲ No live sensor has reported here. One does so within 10 s of its start.'));
  } else if (!ailing.length) {
    lines.push(element('p.good',
        sensors.length > 1 ? `✓ All ${sensors.length} sensors are healthy.` :
            `✓ The sensor ${sensors[0].name} is healthy.`));
  }
  return {view: element('div#health.urgent', ...lines), isBlind: sensors.every((one) => one.isBlind)};
}
