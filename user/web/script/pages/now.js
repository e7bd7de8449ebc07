// What goes on now: calls, incidents, telephones and the sensor's own health.
import {element} from '../../../output/report/script/elements.js';
import {incidentList} from '../../../output/report/script/incident_list.js';
import {plural} from '../../../output/report/script/readable.js';
import {ask, standingOf} from '../api.js';
import {callTable} from '../call_table.js';
import {link} from '../links.js';
import {phoneTable} from '../phone_table.js';
import {healthOf} from '../sensor_health.js';
import {incidentOf} from './incidents.js';
import {howToStart, show} from './show.js';

const NOT_KNOWN = 'What goes on now is not known';

export async function drawNow() {
  const now = await ask('now').catch((error) => {
    show(NOT_KNOWN, document.getElementById('incidents'), document.getElementById('calls'));
    throw error;
  });
  const health = healthOf(now);
  const troubled = now.calls.filter((call) => call.verdict !== 'good').length;
  const unmeasured = now.calls.filter((call) => standingOf(call) === 'unmeasured').length;
  const count = `${now.has_more ? 'Over ' : ''}${plural(now.calls.length, 'call')} in progress`;
  const others = unmeasured ? `, ${unmeasured} not measured` : '';
  const title = now.calls.length ? `${count}, ${troubled || 'none'} with a problem${others}` : 'No call is in progress';
  show(health.isBlind ? NOT_KNOWN : title, health.view,
      incidentList(now.incidents.filter((one) => one.event_type === 'incident').map(incidentOf)),
      health.isBlind && now.calls.length > 0 && element('p#last-heard', 'These calls were open when it was last heard of:'),
      now.calls.length ? callTable(now.calls) : now.is_empty ? howToStart() :
          element('p', link('See the latest calls', '/calls')));
  return true;
}

export async function drawPhones() {
  const {phones} = await ask('phones');
  const down = phones.filter((phone) => phone.state !== 'registered').length;
  const health = healthOf(await ask('now'));
  if (phones.length) {
    show(`${plural(phones.length, 'telephone')}, ${down ? `${down} not` : 'all'} registered` +
        (health.isBlind ? ' when last heard' : ''), health.isBlind && health.view, phoneTable(phones));
  } else {
    show('No telephone has been seen to register',
        element('p', 'One shows from its first REGISTER, unless that is inside TLS.'));
  }
  return true;
}
