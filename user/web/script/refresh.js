// Draws a page again while it may change, without taking it from under the reader's hand.
import {byId} from '../../output/report/script/elements.js';
import {clock} from '../../output/report/script/readable.js';
import {Refusal} from './api.js';

/** @typedef {() => Promise<boolean | void>} Draw returns whether there may be more to come */

const REFRESH_MS = 3000;

/** @type {?Node} */
let pressed = null;
addEventListener('pointerdown', (event) => (pressed = /** @type {Node} */ (event.target)));
// The click comes after the release.
for (const name of ['pointerup', 'pointercancel']) addEventListener(name, () => setTimeout(() => (pressed = null)));

/** @param {Element} part */
export function isInUse(part) {
  const selection = getSelection();
  return part.contains(pressed) || Boolean(selection && !selection.isCollapsed && selection.containsNode(part, true));
}

/**
 * A part that has not changed stays, and so does one that is in use, unless it is `urgent`.
 * @param {HTMLElement[]} parts
 */
export function replaceParts(parts) {
  const page = byId('page');
  const olds = [...page.children];
  const shown = parts.map((part) => olds.find((old) => old.tagName === part.tagName && old.id === part.id &&
      (old.isEqualNode(part) || (!part.classList.contains('urgent') && isInUse(old)))) ?? part);
  olds.filter((old) => !shown.includes(old)).forEach((old) => old.remove());
  shown.forEach((part, i) => page.children[i] === part || page.insertBefore(part, page.children[i]));
}

/** @param {unknown} error */
export function showError(error) {
  Object.assign(byId('error'), {hidden: !error, textContent: error instanceof Error ? error.message : ''});
}

/**
 * The keyboard keeps its place.
 * @param {Draw} draw
 */
export async function keepDrawing(draw) {
  const page = byId('page');
  let goesOn;
  try {
    const isFirst = !page.hasChildNodes();
    const focused = document.activeElement instanceof HTMLAnchorElement && document.activeElement.href;
    goesOn = await draw();
    if (focused && document.activeElement === document.body) {
      [...page.querySelectorAll('a')].find((one) => one.href === focused)?.focus({preventScroll: true});
    }
    if (isFirst && history.state?.scroll) scrollTo(0, history.state.scroll);
    byId('updated').textContent = goesOn ? `Updated at ${clock(Date.now() / 1000)}` : '';
    showError(null);
  } catch (error) {
    showError(error);
    goesOn = !(error instanceof Refusal) || page.hasChildNodes();
  }
  page.classList.toggle('stale', !byId('error').hidden);
  if (goesOn) setTimeout(keepDrawing, REFRESH_MS, draw);
}

addEventListener('click', () => history.replaceState({...history.state, scroll: scrollY}, ''));
