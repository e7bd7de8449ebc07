// Asks the server. The types name the fields that the pages use; docs/events.md has them all.

/**
 * @typedef {object} CallEvent
 * @property {'call' | 'call_end'} event_type
 * @property {string} timestamp
 * @property {string} sensor
 * @property {string} call_id
 * @property {string} start_time
 * @property {number} duration_s
 * @property {string} client_ip
 * @property {string} [client_name]
 * @property {string} service
 * @property {string} [caller]
 * @property {string} [callee]
 * @property {string} verdict
 * @property {string} [coverage]
 * @property {string} [sip_outcome]
 * @property {string[]} [blind_spots]
 * @property {string[]} [linked_call_ids]
 * @property {string} summary
 */

/**
 * @typedef {object} IncidentEvent
 * @property {'incident' | 'incident_end'} event_type
 * @property {string} sensor
 * @property {string} incident_id
 * @property {string} start_time
 * @property {number} duration_s
 * @property {string} summary
 * @property {string} [network]
 * @property {string} [top_talker_ip]
 * @property {string} [top_talker_name]
 * @property {string} [uplink]
 * @property {string} [congested_direction]
 * @property {number} [ceiling_bps]
 */

/**
 * @typedef {object} RegistrationEvent
 * @property {string} timestamp
 * @property {string} sensor
 * @property {string} client_ip
 * @property {string} [client_name]
 * @property {string} server_ip
 * @property {string} [user]
 * @property {string} state
 * @property {string} summary
 */

/**
 * @typedef {'links_attached' | 'packets_seen' | 'records_dropped' | 'packets_dropped' | 'skipped_flow_table_full' |
 *     'skipped_stream_table_full' | 'events_dropped' | 'output_errors' | 'history_errors' | 'names_errors'} Counter
 */
/** @typedef {{timestamp: string, sensor: string} & Record<Counter, number>} StatsEvent */
/** @typedef {Record<string, string>} Filters */

/**
 * What api.cpp answers, by the path under /api.
 * @typedef {object} Answers
 * @property {{calls: CallEvent[], next: ?string, from?: ?string, to?: ?string}} calls
 * @property {{clients: string[], count: number}} clients
 * @property {{incidents: IncidentEvent[], next: ?string}} incidents
 * @property {{phones: RegistrationEvent[]}} phones
 * @property {?import('../../output/report/script/site_view.js').Summary} site
 * @property {{time: string, calls: CallEvent[], has_more: boolean, is_empty: boolean, stats: StatsEvent[],
 *     incidents: IncidentEvent[], has_stopped: boolean}} now
 */

/** Asking again would not help. */
export class Refusal extends Error {}

/**
 * The verdict, unless it is `good` only because there was nothing to judge.
 * @param {CallEvent} call
 */
export function standingOf(call) {
  if (call.verdict !== 'good') return call.verdict;
  if (!['answered', 'unknown', undefined].includes(call.sip_outcome)) return 'unconnected';
  const hasNoMedia = call.blind_spots?.some((spot) => spot === 'media' || spot === 'media_path');
  return call.coverage === 'none' || hasNoMedia ? 'unmeasured' : 'good';
}

/**
 * @param {string} path under /api
 * @param {Filters} parameters of which the empty ones are left out
 */
async function get(path, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  const patience = new AbortController();
  setTimeout(() => patience.abort(), path === 'now' ? 5000 : 30000);
  const silent = () => {
    throw new Error('The server does not answer.');
  };
  const answer = await fetch(`${location.origin}/api/${path}?${query}`, {signal: patience.signal}).catch(silent);
  if (answer.ok) return answer.json().catch(silent);
  throw new (answer.status < 500 ? Refusal : Error)(await answer.json().then(({error}) => error, () => answer.statusText));
}

/**
 * @template {keyof Answers} Path
 * @param {Path} path
 * @param {Filters} [parameters]
 * @returns {Promise<Answers[Path]>}
 */
export const ask = (path, parameters) => get(path, parameters);

/**
 * @param {string} id
 * @returns {Promise<{event: CallEvent, has_packets?: boolean,
 *     view: import('../../output/report/script/report_data.js').Call}>}
 */
export const askForView = (id) => get(`calls/${id}/view`);

/**
 * @param {string} id
 * @returns {Promise<IncidentEvent & {load: import('../../output/report/script/report_data.js').LoadPoint[]}>}
 */
export const askForIncident = (id) => get(`incidents/${id}`);
