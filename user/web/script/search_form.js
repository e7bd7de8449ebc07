// The form that searches for calls, and the filters that it puts in the page's address.
import {byId} from '../../output/report/script/elements.js';
import {typedTime} from '../../output/report/script/readable.js';

const form = /** @type {HTMLFormElement} */ (byId('search'));
const fields = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll('[name]')]);

export const given = new URLSearchParams(location.search);

export const givenFilters = () => Object.fromEntries(fields.map(({name}) => [name, given.getAll(name).join(',')]));

/** The field is hidden until there are several sensors to choose from. */
export function showSensorField() {
  form.sensor.parentNode.hidden = false;
}

/**
 * Puts absolute times into the address, so that it finds the same on any day and in any zone.
 * @param {{from: ?string, to: ?string}} span
 */
export function fixSpan(span) {
  for (const name of /** @type {const} */ (['from', 'to'])) {
    const time = span[name];
    if (!time || !given.get(name)) continue;
    given.set(name, time.replace(/\.0+Z/, 'Z'));
    form[name].value = typedTime(time);
  }
  const query = new URLSearchParams([...given].filter(([, value]) => value)).toString();
  history.replaceState(history.state, '', location.pathname + (query && `?${query}`));
}

/** @param {'calls' | 'span' | 'none'} purpose */
export function setUpSearchForm(purpose) {
  form.hidden = purpose === 'none';
  form.classList.add(`for-${purpose}`);
  if (purpose === 'span') form.action = location.pathname;
  const filters = givenFilters();
  for (const field of fields) {
    const value = filters[field.name];
    if (field instanceof HTMLSelectElement && ![...field.options].some((one) => one.value === value))
        field.add(new Option(value));
    field.value = value;
    if (!value) continue;
    field.closest('label')?.removeAttribute('hidden');
    field.closest('details')?.setAttribute('open', '');
  }
}
