// Lays out a call's or an incident's sentence as what happened, why, and what to do.
import {element} from './elements.js';

const STEP = /^(check|shape|limit|change|ask|try|ring|have) /;
const CAUSE = /^(the (likely )?cause|it was one of|its queue|no queue|the uplink|the answer's|it failed over)/;
/** Between clauses, but not inside somebody's quoted words. */
const BETWEEN = /(?:; |, so (?=check |change |ask |have ))(?=(?:[^"]*"[^"]*")*[^"]*$)/;

/** @param {string} text */
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} summary */
export const withoutVerdict = (summary) => capitalised(summary.replace(/^[\w ]+: /, ''));

/**
 * @param {string} summary
 * @param {string} usualStep where the sentence has none
 */
export function explanationOf(summary, usualStep = '') {
  const [first, ...clauses] = withoutVerdict(summary).replace(/\.$/, '').split(BETWEEN);
  const steps = clauses.filter((one) => STEP.test(one));
  const rows = Object.entries({
    'What happened': [first, ...clauses.filter((one) => !STEP.test(one) && !CAUSE.test(one))].join('; '),
    'Cause': clauses.filter((one) => CAUSE.test(one)).join('; ').replace(/^the cause is /, ''),
    'Next step': steps.join('; ') || usualStep,
  }).filter(([, words]) => words);
  return element('dl#explanation',
      ...rows.flatMap(([name, words]) => [element('dt', name), element('dd', `${capitalised(words)}.`)]));
}
