// What all served pages have in common.
import {element} from '../../../output/report/script/elements.js';
import {replaceParts} from '../refresh.js';

/**
 * @param {string} title
 * @param {(HTMLElement | false | null)[]} parts
 */
export function show(title, ...parts) {
  document.title = `${title} - mediatap`;
  replaceParts([element('h1.urgent', title), ...parts.flatMap((part) => part || [])]);
}

export function howToStart() {
  return element('div#empty', element('p', 'The history has no calls yet. Any of these will fill it:'),
      element('ul',
          element('li', 'Set ', element('code', 'interface'), ' and ', element('code', 'history'), ' in ',
              element('code', '/etc/mediatap/mediatap.conf'), ', run ',
              element('code', 'sudo systemctl restart mediatap'), ', and make a call.'),
          element('li', 'Load a log: ', element('code', 'mediatap import /var/log/mediatap --history FILE')),
          element('li', 'Load a capture: ', element('code', 'mediatap analyze calls.pcap --history FILE'))));
}
