// Links between the served pages.
import {element} from '../../output/report/script/elements.js';

/**
 * @param {string} text
 * @param {string} path
 * @param {import('./api.js').Filters} parameters
 */
export function link(text, path, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)).toString();
  return Object.assign(element('a', text), {href: path + (query && `?${query}`)});
}

/** @param {{client_name?: string, client_ip: string}} call */
export const clientOf = (call) => call.client_name ?? call.client_ip;

/** @param {string} client a name or an address */
export const clientLink = (client, text = client) => link(text, `/clients/${encodeURIComponent(client)}`);
