// The form that searches for calls, and the filters that it puts in the page's address.
import {byId} from '../../output/report/script/elements.js';

const FILTERS = [
  'client', 'number', 'from', 'to', 'verdict', 'coverage', 'service', 'outcome', 'side', 'place', 'uplink', 'sensor',
];
const form = /** @type {HTMLFormElement} */ (byId('search'));

export const given = new URLSearchParams(location.search);

export const givenFilters = () => Object.fromEntries(FILTERS.map((name) => [name, given.get(name) ?? '']));

/** The field is hidden until there are several sensors to choose from. */
export function showSensorField() {
  form.sensor.parentNode.hidden = false;
}

/** @param {boolean} isHidden */
export function setUpSearchForm(isHidden) {
  form.hidden = isHidden;
  for (const [name, value] of Object.entries(givenFilters())) form[name].value = value;
  if (given.get('sensor')) showSensorField();
}
