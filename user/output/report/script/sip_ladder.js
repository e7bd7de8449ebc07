// The SIP messages of a call, as arrows between the caller and the callee.
import {element, fillTable} from './elements.js';

/** @type {Record<string, string | undefined>} */
const STATUSES = {
  100: 'Trying', 180: 'Ringing', 183: 'Session Progress', 200: 'OK', 202: 'Accepted', 302: 'Moved',
  401: 'Unauthorized', 403: 'Forbidden', 404: 'Not Found', 407: 'Proxy Authentication Required', 408: 'Timeout',
  480: 'Unavailable', 486: 'Busy', 487: 'Terminated', 488: 'Not Acceptable', 500: 'Server Error',
  503: 'Service Unavailable', 603: 'Declined',
};

/** @param {string} message SECONDS:SENDER:NAME */
function rungOf(message) {
  const [seconds, sender, name] = message.split(':');
  const arrow = element(`div.rung.${sender === 'caller' ? 'out' : 'back'}${Number(name) >= 400 ? '.bad' : ''}`,
      `${name} ${STATUSES[name] ?? ''}`.trim());
  arrow.setAttribute('role', 'img');
  arrow.setAttribute('aria-label', `${arrow.textContent}, from the ${sender}`);
  return [`${seconds} s`, arrow];
}

/** @param {string[]} messages */
export function ladderOf(messages) {
  return messages.length > 0 && element('div', element('h3', 'SIP messages'), fillTable(element('table#ladder.ladder'),
      ['Time', element('div.ends', element('span', 'Caller'), element('span', 'Callee'))], messages.map(rungOf)));
}
