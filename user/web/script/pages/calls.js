// The search, and one call's page.
import {drawCall} from '../../../output/report/script/call_view.js';
import {byId, element} from '../../../output/report/script/elements.js';
import {plural, secondsOf, spanWords} from '../../../output/report/script/readable.js';
import {ask, askForView} from '../api.js';
import {pagedCalls} from '../call_table.js';
import {clientLink, clientOf, link} from '../links.js';
import {isInUse, replaceParts} from '../refresh.js';
import {fixSpan, givenFilters} from '../search_form.js';
import {howToStart, show} from './show.js';

const LONGEST_QUIET_S = 31 * 60;  // between the events of a call with nothing new to say
/** @type {Record<string, string | undefined>} */
const TIMES = {start: 'that began', trouble: 'with trouble'};

/**
 * @param {import('../api.js').Answers['clients']} found
 * @param {(name: string) => HTMLElement} linkTo
 */
export function offerOf({clients, count}, linkTo) {
  return element('p#matches', 'Clients that match: ', ...clients.flatMap((name, i) => [i > 0 && ', ', linkTo(name)]),
      count > clients.length && `, and ${count - clients.length} more`, '.');
}

export async function drawSearch() {
  const filters = givenFilters();
  /** @type {(count: number, hasMore: boolean) => string} */
  const titleOf = (count, hasMore) => (count ? `${hasMore ? 'The latest ' : ''}${plural(count, 'call')}` :
      'No call matches');
  const {count, hasMore, view, span} =
      await pagedCalls(filters, (...grown) => document.querySelector('h1')?.replaceChildren(titleOf(...grown)));
  const found = filters.client ? await ask('clients', {client: filters.client, limit: '20'}) : null;
  fixSpan(span);
  show(titleOf(count, hasMore),
      Boolean(span.from || span.to) &&
          element('p#span.quiet', `Calls ${TIMES[filters.time_of] ?? 'that ran'} ${spanWords(span.from, span.to)}.`),
      found && found.count > 1 && offerOf(found,
          (name) => link(name, '/calls', {...filters, ...span, client: '', exact_client: name})),
      count ? view : (await ask('now')).is_empty ? howToStart() :
          element('p', 'Try a wider time, a part of the name, or the address. Names need ', element('code', 'names'),
              ' in the configuration, and numbers ', element('code', 'identities'), '.'));
}

/** @param {string} id */
export async function drawOneCall(id) {
  const {event, view, has_packets: hasPackets} = await askForView(id);
  const section = document.getElementById('call') ?? element('section#call');
  if (isInUse(section)) return true;
  const scroll = scrollY;
  document.title = `${view.title} - mediatap`;
  replaceParts([section]);
  drawCall(section, view, 'h1');
  const links = [
    ...view.incidents.map((one, i, all) =>
      link(all.length > 1 ? `Incident ${i + 1}` : 'Its incident', `/incidents/${encodeURIComponent(one)}`)),
    ...(event.linked_call_ids ?? []).map((one) => link('Its other leg', `/calls/${encodeURIComponent(one)}`)),
    clientLink(clientOf(event), 'All calls of this client'), link('Save as a report', `/calls/${id}/report`),
    ...(hasPackets ? [link('Save its packets', `/calls/${id}/packets`)] : []),
  ];
  byId('verdict').append(element('p#links', event.event_type === 'call' && 'No end has been seen yet. ',
      ...links.flatMap((one, i) => [i > 0 && ' · ', one]), hasPackets === false && event.verdict !== 'good' &&
          element('span.quiet', ' · No packets: the oldest go first, and of many calls at once only a sample is kept.')));
  scrollTo(0, scroll);
  return event.event_type === 'call' && Date.now() / 1000 - secondsOf(event.timestamp) < LONGEST_QUIET_S;
}
