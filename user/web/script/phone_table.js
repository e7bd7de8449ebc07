// A table of telephones' registrations.
import {element, fillTable} from '../../output/report/script/elements.js';
import {dateAndTime, MARKS, secondsOf} from '../../output/report/script/readable.js';
import {withoutVerdict} from '../../output/report/script/sentence.js';
import {clientLink, clientOf} from './links.js';

/** @type {Record<string, string | undefined>} */
const GRADES = {failed: 'bad', expired: 'poor', registered: 'good'};

/** @param {import('./api.js').RegistrationEvent[]} phones */
export function phoneTable(phones) {
  const hasSensors = new Set(phones.map((phone) => phone.sensor)).size > 1;
  return fillTable(element('table#phones.calls'), ['Since', 'State', 'Telephone', 'Server', 'What happened'],
      phones.map((phone) => {
        const grade = GRADES[phone.state] ?? 'unconnected';
        return [
          dateAndTime(secondsOf(phone.timestamp)),
          element(`span.verdict.${grade}`, `${MARKS[grade] ?? ''} ${phone.state}`),
          element('span', clientLink(clientOf(phone)), phone.user && `, as ${phone.user}`,
              hasSensors && ` at ${phone.sensor}`),
          phone.server_ip,
          withoutVerdict(phone.summary),
        ];
      }), 2000);
}
